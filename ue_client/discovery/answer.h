#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "common/carrier_id.h"
#include "common/dhcp_salvage.h"
#include "common/ip_address.h"
#include "common/result.h"
#include "common/sip_servers.h"

namespace hrpd_sos {

/// What a DHCPACK or a DHCPv6 Reply told us.
struct Answer {
    /// DHCPv4: the server identifier. DHCPv6: the sender, which may be a relay.
    IpAddress server;
    /// DHCPv6: tells apart the servers behind one relay.
    Bytes server_duid;
    /// DHCPv6: other than 0, the server has refused to answer.
    std::uint32_t status_code = 0;
    /// Present but unassigned is an answer too.
    std::optional<CarrierId> carrier;
    std::vector<SipHost> p_cscf;
    std::vector<IpAddress> dns_servers;
    std::optional<std::chrono::seconds> refresh_time;
    std::optional<std::chrono::seconds> max_retransmission_time;
    /// Options that were there but could not be used.
    std::vector<Error> faults;
    /// What a damaged reply lacks may only have been lost.
    Damage damage = Damage::none;

    bool damaged() const { return damage != Damage::none; }
    bool complete() const { return carrier && !p_cscf.empty() && damage != Damage::lost_options; }
    /// Asking again could add nothing.
    bool whole() const { return complete() && !damaged(); }

    bool operator==(const Answer&) const = default;
};

/// The best that two answers to one question give. The first whole answer stays; the others fill
/// each other's gaps.
Answer combine(const Answer& first, const Answer& second);

/// What is known once a later question has brought `news`. What is partial or damaged takes nothing
/// away, unless it shows that `known` is another network's.
Answer update(const Answer& known, const Answer& news, bool may_have_moved);

}  // namespace hrpd_sos
