// An emergency registration (TS 24.229 5.1.6.2), renewed for as long as the object lives.
#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ue_client/gateway/plan/step.h"
#include "ue_client/gateway/sip/errand.h"

namespace hrpd_sos::gateway {

/// There is no way to end one, since a UE must not: it lapses (TS 24.229 5.1.6.6).
class EmergencyRegistration {
public:
    enum class State : std::uint8_t {
        /// The first REGISTER has no final response yet.
        registering,
        registered,
        /// The network seems to have forgotten it.
        in_doubt,
        /// The latest REGISTER has been refused, or has met silence.
        failed
    };

    /// What a REGISTER takes from the plan.
    struct Subscriber {
        std::string identity;
        std::string uri_parameters;
        std::string contact_parameters;
        std::string route;

        static Subscriber of(const PlannedStep& step);
    };

    /// `observer` follows the first REGISTER, and may destroy the registration.
    EmergencyRegistration(Stack& stack, const Flow& flow, Subscriber subscriber, Observer observer);

    State state() const { return state_; }
    const Flow& flow() const { return flow_; }
    const Subscriber& subscriber() const { return subscriber_; }
    /// The routes that the registrar wants after the P-CSCF (RFC 3608).
    const std::vector<std::string>& service_route() const { return service_route_; }

    /// True if it is in force, for this identity and over this flow.
    bool serves(const Flow& flow, const std::string& identity) const;
    /// It serves no call until it has been renewed.
    void doubt() { state_ = State::in_doubt; }
    /// A REGISTER that fails from now on is followed by one through the next of these.
    void fall_back_on(const std::vector<NextHop>& hops);
    /// A P-CSCF that closes the flow may have forgotten us, so the registration is renewed soon.
    void on_broken(const Flow& flow);

private:
    void renew();
    void send();
    void on_response(const std::optional<Message>& response);
    std::chrono::seconds granted_by(const Message& response) const;

    Stack& stack_;
    Flow flow_;
    Subscriber subscriber_;
    Observer observer_;
    std::shared_ptr<Dialog> exchange_;
    State state_ = State::registering;
    Errand errand_;
    /// Each with its Route header. The next to try is first.
    std::deque<std::pair<Flow, std::string>> others_;
    Alarm renewal_;
    TimePoint sent_;
    Duration pause_after_failure_{};
    TimePoint expiry_;
    std::vector<std::string> service_route_;
};

}  // namespace hrpd_sos::gateway
