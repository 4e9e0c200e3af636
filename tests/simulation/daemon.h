// The daemon's own planning, behind its own JSON, for a device whose link the simulation makes up.
#pragma once

#include <optional>
#include <vector>

#include "ue_client/call/plan.h"
#include "ue_client/gateway/plan/step.h"

namespace hrpd_sos::simulation {

class Daemon {
public:
    Daemon(std::vector<IpAddress> p_cscfs, bool has_identity, bool has_location);

    /// Nothing while there is no link.
    void set_address(std::optional<IpAddress> address);
    bool has_link() const { return !status_.links.empty(); }
    void set_sector(unsigned number);
    std::string access_network_info() const { return hrpd_sos::access_network_info(session_); }

    Result<gateway::PlannedStep> answer(const gateway::Question& question) const;

private:
    std::vector<IpAddress> p_cscfs_;
    Status status_;
    Session session_;
    CallIdentity identity_;
    std::optional<Location> location_;
};

}  // namespace hrpd_sos::simulation
