// One step of a call as the daemon plans it, and the question that it answers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/json/json.h"
#include "ue_client/call/next_step.h"
#include "ue_client/gateway/sip/message.h"

namespace hrpd_sos::gateway {

struct Question {
    std::string dialled;
    /// The daemon may bring a link up for it.
    bool prepares = true;
    /// It is most likely no emergency, so a daemon that is away is not waited for long.
    bool is_unlikely = false;
    /// These three are as in CallRequest.
    bool has_extra_media = false;
    Duration elapsed{};
    std::vector<Failure> tried;

    /// For Prepare and Plan.
    Json parameters() const;
    /// Only those that release 0.2 knows, whose daemon may still run just after an upgrade.
    Json older_parameters() const;
};

struct PlannedStep {
    /// Empty if the number is no emergency.
    std::string request_uri;
    /// Nothing if there is no way left to try.
    std::optional<NextHop> hop;
    std::vector<NextHop> standby;
    /// Every P-CSCF of the link.
    std::vector<IpAddress> p_cscfs;
    Registration registration = Registration::none;
    /// Empty if the daemon has none.
    std::string public_identity;
    std::string register_uri_parameters;
    std::string contact_parameters;
    std::string access_network_info;
    /// The INVITE's From, To, other headers and location.
    Message invite;
    bool plain_audio = false;
    unsigned round = 0;
    Duration delay{};
    CallTimers timers;
    std::vector<std::string> needs;
    std::vector<std::string> warnings;

    static Result<PlannedStep> from_plan(const Json& plan);

    bool is_test() const { return request_uri.starts_with("urn:service:test."); }
    Failure failure(SipRequest request, unsigned status) const;
    /// With what the response offers as an alternative (TS 24.229 5.1.6.8.1).
    Failure failure(const Message& refusal) const;
};

/// For people: "INVITE got 503".
std::string describe(const Failure& failure);

}  // namespace hrpd_sos::gateway
