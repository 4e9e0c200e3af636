// The parts of a header's value (RFC 3261 25.1). They are slices of the text, so whatever must be
// repeated comes out as it went in.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/endpoint.h"

namespace hrpd_sos::gateway {

bool equal_ignoring_case(std::string_view a, std::string_view b);

/// Cuts at each separator that is outside quotes and angle brackets. Leaves out empty items.
std::vector<std::string_view> split_list(std::string_view text, char separator);

/// The value in a list of NAME=VALUE, with any quotes. Empty if the name stands alone.
std::optional<std::string_view> parameter(std::string_view list, std::string_view name,
                                          char separator = ';');

/// What comes before the parameters.
std::string_view without_parameters(std::string_view value);

/// The number with which a value starts, as in "90;refresher=uac" or "5 (busy)".
std::optional<unsigned> leading_number(std::string_view value);

std::string quoted_string(std::string_view text);
/// Text without quotes stays as it is.
std::string unquoted(std::string_view text);
/// As the user of a SIP URI.
std::string escaped(std::string_view text);
/// Decodes each %XX.
std::string unescaped(std::string_view text);

/// A value such as that of From, Contact or Route.
struct Address {
    /// The display name, with any quotes.
    std::string_view name;
    std::string_view uri;
    std::string_view parameters;

    static Address parse(std::string_view value);

    /// As the value of a header.
    std::string without_parameters() const;
};

struct Uri {
    /// Empty if the text is no URI.
    std::string_view scheme;
    /// With any password. The members from here on are only for sip: and sips:.
    std::string_view user;
    /// An IPv6 address has its brackets.
    std::string_view host;
    std::optional<std::uint16_t> port;
    std::string_view parameters;
    /// What follows the question mark.
    std::string_view headers;

    static Uri parse(std::string_view text);

    bool is_sip() const;
    /// Nothing if the host is a name.
    std::optional<Endpoint> endpoint(std::uint16_t default_port) const;
};

/// What the caller dialled, from a Request-URI: "112", "tel:112" or "urn:service:sos".
std::string dialled_in(std::string_view request_uri);

}  // namespace hrpd_sos::gateway
