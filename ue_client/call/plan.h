// How to take the next step of an emergency call, from what is known now (X.S0060 4.2).
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ue_client/call/identities.h"
#include "ue_client/call/location.h"
#include "ue_client/call/next_step.h"
#include "ue_client/call/route.h"
#include "ue_client/call/session.h"

namespace hrpd_sos {

/// X.S0060 4.1.
inline constexpr std::string_view kEmergencyPdsnNai = "emergency@emergency.com";
inline constexpr std::string_view kEmergencyA12Nai = "emergency@a12.emergency.com";

struct CallIdentity {
    /// Overrides the one that the modem reports.
    std::optional<Meid> meid;
    std::optional<PublicIdentity> emergency_public_identity;
};

/// All that a plan rests on, apart from the call itself.
struct Device {
    const Status& status;
    const Session& session;
    const CallIdentity& identity;
    CallTimers timers;
    /// Null if there is none to send.
    const Location* location = nullptr;
};

struct Plan {
    /// The step's P-CSCF is the route's first, and its target is that P-CSCF's first.
    Routing routing;
    /// Steps have failed, and none is left.
    bool exhausted = false;
    Registration registration = Registration::emergency;
    bool uses_emergency_nai = false;
    /// For the emergency registration and the call that follows it.
    std::optional<PublicIdentity> public_identity;
    std::optional<Meid> meid;
    std::string request_uri;
    std::vector<std::pair<std::string_view, std::string>> headers;
    CallTimers timers;
    /// These four are as in Step.
    bool plain_audio = false;
    unsigned round = 0;
    Duration delay{};
    std::vector<NextHop> standby;
    /// The Device's, or null.
    const Location* location = nullptr;
    /// Never a reason to hold the call.
    std::vector<std::string> warnings;

    /// Null if there is nowhere to send.
    const Target* next_hop() const;
};

/// The value of P-Access-Network-Info (TS 24.229 7.2A.4).
std::string access_network_info(const Session& session);

/// Once a step has failed, the effort is always that of the last resort.
Plan make_plan(const CallRequest& request, const Device& device, Effort effort);

}  // namespace hrpd_sos
