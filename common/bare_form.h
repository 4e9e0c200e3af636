// The bare form: a vendor option with the length that X.S0060 prints but no zero fill, so that a
// DHCP parser takes the start of the next option for part of it. See docs/discovery.md.
#pragma once

#include <optional>

#include "common/bytes.h"
#include "common/ip_address.h"

namespace hrpd_sos {

/// If the option at `offset` is ours and has no fill, the offset at which the fill belongs.
std::optional<std::size_t> missing_fill(Family family, ByteView message, std::size_t offset);

/// The whole DHCP message with the missing fill put in, inside DHCPv6 relay messages too.
/// Nothing if it reads better as it is, and then nearly always without an allocation.
std::optional<Bytes> repair_bare_form(Family family, ByteView message);

}  // namespace hrpd_sos
