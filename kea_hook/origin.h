// Where Kea takes a client to be. Kea's own code works that out, so that a rule follows the same
// options and settings as Kea's choice of a subnet, in every release.
#pragma once

#include <dhcp/pkt4.h>
#include <dhcp/pkt6.h>

#include <optional>
#include <string>
#include <vector>

#include "kea_hook/rules/rule_table.h"

namespace hrpd_sos::hook {

Origin origin_of(const isc::dhcp::Pkt4Ptr& query);
Origin origin_of(const isc::dhcp::Pkt6Ptr& query);

/// Of the clients of a relay that has this address.
Origin origin_behind(const IpAddress& relay, const std::vector<std::string>& classes);

}  // namespace hrpd_sos::hook
