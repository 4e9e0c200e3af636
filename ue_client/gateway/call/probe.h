// Tells a dead P-CSCF from a slow link, without ringing a second PSAP to find out.
#pragma once

#include <optional>
#include <vector>

#include "ue_client/gateway/call/context.h"

namespace hrpd_sos::gateway {

/// It starts with a request. After an eighth of the request's timeout, it sends an OPTIONS that no
/// proxy passes on to that P-CSCF and to each standby. If only a standby responds, and that takes
/// as long again, the P-CSCF is dead. It never says so before a quarter of the timeout.
class Probe {
public:
    /// `own` is nothing if there is no way to ask it. `on_dead` may destroy the probe. With no
    /// standby, nothing is sent unless there is an `on_alive`.
    Probe(const Context& context, const PlannedStep& step, std::optional<Flow> own,
          Callback on_dead, Callback on_alive);

private:
    void send_all();
    void send(const Flow& flow, Callback on_life);
    void on_standby_alive();

    Context context_;
    std::vector<NextHop> standby_;
    std::optional<Flow> own_;
    Callback on_alive_;
    Duration pause_;
    TimePoint sent_;
    std::vector<Lease> lines_;
    std::vector<Errand> errands_;
    Alarm sender_;
    Alarm verdict_;
};

}  // namespace hrpd_sos::gateway
