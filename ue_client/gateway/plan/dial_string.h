// What can be told of a dialled string without the daemon.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace hrpd_sos::gateway {

/// Nearly all emergency numbers are no longer than this, and nearly all others are.
inline constexpr std::size_t kMostEmergencyDigits = 6;

/// The number without the # that sends it on many phones. Nothing if it has none.
std::optional<std::string> without_send_key(std::string_view dialled);

/// The higher, the less likely it is an emergency: 0 if it surely is one, 1 if it is
/// one in many places, and else the count of its digits.
std::size_t doubt_about(std::string_view dialled);

}  // namespace hrpd_sos::gateway
