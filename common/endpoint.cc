#include "common/endpoint.h"

#include <limits>

#include "common/text.h"

namespace hrpd_sos {

Result<Endpoint> Endpoint::parse(std::string_view text) {
    text = trim(text);
    const std::size_t colon = text.rfind(':');
    std::string_view host = text.substr(0, colon);
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    if (bracketed) {
        host = host.substr(1, host.size() - 2);
    }
    const auto address = IpAddress::parse(host);
    const auto port = parse_port(text.substr(colon + 1));
    if (!address || !port || bracketed != (address->family() == Family::ipv6)) {
        return Error{quote(text) +
                     " is not an address and a port, such as 127.0.0.1:5060 or [::1]:5060"};
    }
    return Endpoint{*address, *port};
}

std::string Endpoint::to_string() const {
    const std::string host = address.to_string();
    return (address.family() == Family::ipv6 ? '[' + host + ']' : host) + ':' +
           std::to_string(port);
}

std::optional<std::uint16_t> parse_port(std::string_view text) {
    const auto number = parse_unsigned(text);
    if (!number || *number > std::numeric_limits<std::uint16_t>::max()) {
        return std::nullopt;
    }
    return static_cast<std::uint16_t>(*number);
}

}  // namespace hrpd_sos
