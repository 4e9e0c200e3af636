// One step of an emergency call: its connection, its registration and its INVITE.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "ue_client/gateway/call/callers.h"
#include "ue_client/gateway/call/invitation.h"
#include "ue_client/gateway/call/probe.h"

namespace hrpd_sos::gateway {

/// Silence makes it overdue, but does not end it. Any handler may destroy it.
class Attempt {
public:
    enum class State : std::uint8_t {
        connecting,
        registering,
        /// It waits for invite().
        ready,
        inviting,
        /// The INVITE has had a 100.
        proceeding,
        ringing,
        /// Only an answer that crosses the CANCEL, or is from another fork, still counts.
        cancelled,
        over
    };

    struct Handlers {
        Callback on_ready;
        std::function<void(unsigned status)> on_ringing;
        std::function<void(std::unique_ptr<Leg>)> on_answer;
        /// It is overdue or over. Nothing means that there is no news for the daemon.
        std::function<void(std::optional<Failure>)> on_failure;
        /// The same, but an old registration or connection may be to blame, and has been dropped.
        Callback on_stale;
    };

    /// What the call has done at the step's host before.
    enum class Past : std::uint8_t {
        /// So a registration or a connection that exists already is from an earlier call.
        nothing,
        other_steps,
        /// This very step, with a registration of its own that was lost.
        this_step
    };

    /// `offer` is the caller's, or null.
    Attempt(const Context& context, PlannedStep step, Lease line, const SessionDescription* offer,
            Past past);

    void start(Handlers handlers);
    void invite(Caller& caller);
    /// The state is then `cancelled` or `over`.
    void cancel();

    Past past() const { return past_; }
    State state() const { return state_; }
    /// True while the call has to wait for it.
    bool is_current() const;
    /// True if the far end has responded to the INVITE, and may yet answer it.
    bool is_heard() const { return state_ == State::proceeding || state_ == State::ringing; }
    /// It was heard, but now ignores the repeats of the INVITE.
    bool is_unreachable() const { return unreachable_; }
    /// Until then a late response is likely enough for the call to wait, if nothing else is left.
    TimePoint hopeful_until() const { return hopeful_until_; }
    const PlannedStep& step() const { return step_; }
    const Line& line() const { return *line_; }
    /// Null before invite().
    Invitation* invitation() const { return invitation_.get(); }

private:
    bool is_named() const { return step_.registration != Registration::none; }
    bool wants_tcp() const;
    void on_connection(bool connected);
    void use_flow();
    void on_register_response(const std::optional<Message>& response);
    void on_progress(unsigned status);
    void on_useless_answer();
    void on_unreachable();

    /// Starts the step's time limits for a new request.
    void await(std::optional<Flow> probed);
    void stop_waiting();
    void on_silence(bool host_is_dead);
    void fail(const std::optional<Message>& response);
    /// True if there were any.
    bool drop_hints(unsigned status);
    Failure silence() const;

    Context context_;
    PlannedStep step_;
    Lease line_;
    const SessionDescription* offer_;
    Past past_;
    Handlers handlers_;
    State state_ = State::connecting;
    bool overdue_ = false;
    bool unreachable_ = false;
    Flow flow_;
    TimePoint invited_;
    TimePoint hopeful_until_;
    /// What it has taken over from an earlier call.
    bool has_old_connection_ = false;
    bool has_old_registration_ = false;

    Claim connecting_;
    std::shared_ptr<EmergencyRegistration> registration_;
    std::unique_ptr<Invitation> invitation_;
    std::unique_ptr<Probe> probe_;
    Alarm tcp_patience_;
    Alarm response_limit_;
    Alarm setup_limit_;
};

}  // namespace hrpd_sos::gateway
