// Where Kea takes a client to be. Kea's own code works that out, so that a rule follows the same
// options and settings as Kea's choice of a subnet, in every release.
#pragma once

#include <dhcp/pkt4.h>
#include <dhcp/pkt6.h>
#include <hooks/callout_handle.h>

#include "kea_hook/rules/lookup.h"
#include "kea_hook/rules/rule_table.h"

namespace hrpd_sos::hook {

/// Keeps the subnet that Kea has just chosen. Later the request has more classes, and the same
/// choice could not be made again.
void remember_subnet(Family family, isc::hooks::CalloutHandle& handle);

Origin origin_of(const isc::dhcp::Pkt4Ptr& query, const isc::hooks::CalloutHandle& handle);
Origin origin_of(const isc::dhcp::Pkt6Ptr& query, const isc::hooks::CalloutHandle& handle);

/// For hrpd-sos-lookup. The client's address is taken for a relay's.
Origin locate(Family family, const Client& client);

}  // namespace hrpd_sos::hook
