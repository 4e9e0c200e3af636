// The two ends of IP traffic, as values.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/ip_address.h"

namespace hrpd_sos {

struct Endpoint {
    IpAddress address;
    std::uint16_t port = 0;

    /// "192.0.2.5:5060" or "[2001:db8::5]:5060", as to_string() writes it.
    static Result<Endpoint> parse(std::string_view text);
    std::string to_string() const;

    auto operator<=>(const Endpoint&) const = default;
};

/// Where a socket sends from.
struct Origin {
    IpAddress address;
    /// The index of the only interface to use, or 0 to follow the routes. A PPP link that has been
    /// dialled again has its old name but a new index.
    unsigned interface = 0;

    auto operator<=>(const Origin&) const = default;
};

/// 0 to 65535, in decimal digits.
std::optional<std::uint16_t> parse_port(std::string_view text);

}  // namespace hrpd_sos
