// The P-CSCF that Kea's own option-data gives, where the hook has none.
#pragma once

#include "kea_hook/rules/field.h"
#include "kea_hook/rules/parameters.h"

namespace hrpd_sos::hook {

/// Warns of clients that would get no P-CSCF from `server`, the "Dhcp4" or "Dhcp6" map in which the
/// hook has these parameters, and of option-data that no device can read.
void check_option_data(const Field& server, const Parameters& parameters);

}  // namespace hrpd_sos::hook
