// What to try next in an emergency call, from what has failed so far. The client brings that
// history with each question, so nothing is kept here.
#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/boot_time.h"
#include "ue_client/call/failure.h"
#include "ue_client/call/hops.h"

namespace hrpd_sos {

/// Both count from the start of a request.
struct CallTimers {
    /// Until any response. A third of it is added for a second target of a silent host, so a dead
    /// P-CSCF holds up the others for 4 s, half of the shortest emerg-reg timer.
    Duration response = std::chrono::seconds(3);
    /// Until a REGISTER's final response or an INVITE's 18x: emerg-reg (8 to 20 s) and
    /// emerg-request (5 to 15 s) of TS 24.229 table 7.8.1.
    Duration setup = std::chrono::seconds(10);
};

struct CallSoFar {
    /// What the access, the roaming state and the client call for, before anything has failed.
    Registration registration = Registration::emergency;
    bool has_location = false;
    /// As in CallRequest.
    bool has_extra_media = false;
    std::optional<Duration> elapsed;
    std::span<const Failure> tried;
};

/// A target, and the link by which to reach it.
struct NextHop {
    std::string interface;
    IpAddress source;
    Target target;
};

struct Step {
    Place place;
    Registration registration = Registration::emergency;
    bool with_location = false;
    /// Without video, text and RTP feedback.
    bool plain_audio = false;
    unsigned round = 0;
    /// Before the step starts.
    Duration delay{};
    /// For the first response.
    Duration timeout{};
    /// Hosts that have not been tried. If one shows life while the step's own does not, the client
    /// need not wait for the whole timeout.
    std::vector<NextHop> standby;
};

/// Nothing if all has been tried. In a round, a step comes again only if the network insists on a
/// registration. Each hop of `routes` is offered an anonymous call before the end, as long as there
/// are at most kMaxTried hops.
std::optional<Step> next_step(const std::vector<Route>& routes, CallSoFar call,
                              const CallTimers& timers);

}  // namespace hrpd_sos
