// The P-CSCF in DHCP: option 120 (RFC 3361) and DHCPv6 options 21 and 22 (RFC 3319).
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "common/bytes.h"
#include "common/host_name.h"
#include "common/ip_address.h"
#include "common/result.h"

namespace hrpd_sos {

using SipHost = std::variant<HostName, IpAddress>;

/// The most P-CSCFs that are taken from one reply.
inline constexpr std::size_t kMaxSipServers = 16;

/// An address, a host name or sip:HOST. Refuses what DHCP cannot carry, such as a port.
Result<SipHost> parse_sip_host(std::string_view text);

std::string to_string(const SipHost& host);

/// "sip:HOST;lr", with brackets around an IPv6 address.
std::string route_uri(const SipHost& host);

/// What an option held. One bad entry does not cost the good ones.
struct SipServers {
    std::vector<SipHost> hosts;
    std::vector<Error> faults;
};

/// Whether the payload of option 120 is the encoding octet for addresses, and whole addresses.
bool lists_sip_addresses(ByteView payload);

/// Each takes the option's payload.
SipServers decode_option_120(ByteView payload);
SipServers decode_option_21(ByteView payload);
SipServers decode_option_22(ByteView payload);

/// Refuses an empty list, IPv6 addresses, and names mixed with addresses. The payload may be
/// longer than the 255 octets of one option.
Result<Bytes> encode_option_120(const std::vector<SipHost>& hosts);
/// The names among the hosts; empty if there are none.
Bytes encode_option_21(const std::vector<SipHost>& hosts);
/// The IPv6 addresses among the hosts; empty if there are none.
Bytes encode_option_22(const std::vector<SipHost>& hosts);

}  // namespace hrpd_sos
