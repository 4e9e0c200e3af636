#include "common/sip_servers.h"

#include <algorithm>
#include <functional>
#include <optional>

#include "common/text.h"

namespace hrpd_sos {
namespace {

constexpr std::uint8_t kEncodingNames = 0;
constexpr std::uint8_t kEncodingAddresses = 1;
constexpr std::size_t kMaxWireName = 255;

Result<SipHost> reachable(const IpAddress& address) {
    if (!address.is_remote_unicast()) {
        return Error{address.to_string() + " is not a unicast address of another host"};
    }
    return SipHost(address);
}

/// False once the list is full.
bool add_host(SipServers& servers, const Result<SipHost>& host) {
    if (servers.hosts.size() == kMaxSipServers || servers.faults.size() == kMaxSipServers) {
        servers.faults.push_back(
            {"entries after the first " + std::to_string(kMaxSipServers) + " are ignored"});
        return false;
    }
    if (!host) {
        servers.faults.push_back(host.error());
    } else if (std::find(servers.hosts.begin(), servers.hosts.end(), *host) ==
               servers.hosts.end()) {
        servers.hosts.push_back(*host);
    }
    return true;
}

SipServers decode_addresses(Family family, ByteView list) {
    SipServers servers;
    const std::size_t size = address_size(family);
    if (list.size() % size != 0) {
        servers.faults.push_back({"a list of " + std::to_string(list.size()) +
                                  " octets is not a whole number of addresses"});
        // Some servers end every option with NUL. Any other stray octet may have shifted the rest.
        if (!std::ranges::all_of(list.last(list.size() % size), std::logical_not())) {
            return servers;
        }
    }
    for (; list.size() >= size; list = list.subspan(size)) {
        if (!add_host(servers, reachable(IpAddress(list.first(size))))) {
            break;
        }
    }
    return servers;
}

/// Reads the name at `offset` and moves `offset` past it. Compression offsets count from
/// `pointer_base`; without one, compression is a fault.
Result<std::string> read_name(ByteView payload, std::size_t& offset,
                              std::optional<std::size_t> pointer_base) {
    const std::string place = "the name at offset " + std::to_string(offset);
    std::string name;
    std::size_t at = offset;
    std::size_t run_start = offset;
    bool jumped = false;
    while (at < payload.size() && name.size() < kMaxWireName) {
        const std::size_t length = payload[at];
        if (length == 0) {
            offset = jumped ? offset : at + 1;
            return name;
        }
        if (length >= 0xc0 && pointer_base && at + 2 <= payload.size()) {
            const std::size_t target = *pointer_base + (read_number(payload, at, 2) & 0x3fffU);
            // Each jump lands before the last, so there are no loops.
            if (target >= run_start) {
                return Error{place + " has a compression pointer that does not point back"};
            }
            offset = jumped ? offset : at + 2;
            jumped = true;
            at = run_start = target;
            continue;
        }
        if (length > 63 || at + 1 + length > payload.size()) {
            break;
        }
        for (const std::uint8_t octet : payload.subspan(at + 1, length)) {
            // A dot inside a label must not pass for a separator.
            name += octet == '.' ? std::string("\\.") : std::string(1, static_cast<char>(octet));
        }
        name += '.';
        at += 1 + length;
    }
    return Error{place + " is not in the label form of RFC 1035 3.1"};
}

Result<SipHost> host_from_wire_name(std::string_view name) {
    // Operators whose server can only send names do put an address there.
    if (const auto address = IpAddress::parse(name.substr(0, name.size() - 1))) {
        return reachable(*address);
    }
    auto host = HostName::parse(name);
    return host ? Result<SipHost>(*std::move(host)) : host.error();
}

SipServers decode_names(ByteView payload, std::size_t offset,
                        std::optional<std::size_t> pointer_base) {
    SipServers servers;
    while (offset < payload.size()) {
        const auto name = read_name(payload, offset, pointer_base);
        if (!name) {
            servers.faults.push_back(name.error());
            break;
        }
        // The root name is only padding.
        if (!name->empty() && !add_host(servers, host_from_wire_name(*name))) {
            break;
        }
    }
    return servers;
}

/// True if every compression pointer, counted from `base`, lands where a label starts. A pointer
/// that is off by one can land on a name's final zero and still give a plausible, shorter name.
bool pointers_land_on_labels(ByteView payload, std::size_t base) {
    std::vector<bool> label_starts(payload.size());
    for (std::size_t at = 1; at + 1 < payload.size();) {
        if (payload[at] >= 0xc0) {
            const std::size_t target = base + (read_number(payload, at, 2) & 0x3fffU);
            if (target >= at || !label_starts[target]) {
                return false;
            }
            label_starts[at] = true;
            at += 2;
        } else {
            label_starts[at] = payload[at] != 0;
            at += 1 + payload[at];
        }
    }
    return true;
}

Bytes encode_addresses(Family family, const std::vector<SipHost>& hosts) {
    Bytes payload;
    for (const SipHost& host : hosts) {
        const auto* address = std::get_if<IpAddress>(&host);
        if (address != nullptr && address->family() == family) {
            append(payload, address->octets());
        }
    }
    return payload;
}

}  // namespace

Result<SipHost> parse_sip_host(std::string_view text) {
    const auto refuse = [text](const std::string& what) {
        return Error{quote(text) + " has " + what + ", which DHCP cannot carry"};
    };
    std::string_view host = trim(text);
    const std::string lower = to_lower(host);
    if (lower.starts_with("sips:")) {
        return refuse("the sips scheme");
    }
    if (lower.starts_with("sip:")) {
        host.remove_prefix(4);
    }
    if (host.find('@') != std::string_view::npos) {
        return refuse("a user part");
    }
    if (host.find_first_of(";?") != std::string_view::npos) {
        return refuse("URI parameters");
    }
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    if (const auto address = IpAddress::parse(bracketed ? host.substr(1, host.size() - 2) : host)) {
        return reachable(*address);
    }
    const auto colons = std::count(host.begin(), host.end(), ':');
    if ((colons == 1 && is_digits(host.substr(host.find(':') + 1))) ||
        host.find("]:") != std::string_view::npos) {
        return refuse("a port");
    }
    if (colons > 0 || host.find_first_not_of("0123456789.") == std::string_view::npos) {
        return Error{quote(text) + " is neither an IP address nor a host name"};
    }
    auto name = HostName::parse(host);
    return name ? Result<SipHost>(*std::move(name)) : name.error();
}

std::string to_string(const SipHost& host) {
    return std::visit([](const auto& value) -> std::string { return value.to_string(); }, host);
}

std::string route_uri(const SipHost& host) {
    const auto* address = std::get_if<IpAddress>(&host);
    if (address != nullptr && address->family() == Family::ipv6) {
        return "sip:[" + to_string(host) + "];lr";
    }
    return "sip:" + to_string(host) + ";lr";
}

bool lists_sip_addresses(ByteView payload) {
    return payload.size() % address_size(Family::ipv4) == 1 && payload[0] == kEncodingAddresses;
}

SipServers decode_option_120(ByteView payload) {
    if (payload.empty()) {
        return {};
    }
    if (payload[0] == kEncodingAddresses) {
        // Without the encoding octet, a name such as p.example.net starts like addresses.
        if (payload.size() > 1 + address_size(Family::ipv4) && payload.back() == 0 &&
            decode_option_21(payload).faults.empty()) {
            return {{}, {{"it holds a name, but no encoding octet"}}};
        }
        return decode_addresses(Family::ipv4, payload.subspan(1));
    }
    if (payload[0] != kEncodingNames) {
        return {{}, {{"encoding " + std::to_string(payload[0]) + " is neither 0 nor 1"}}};
    }
    // RFC 3361 does not say where compression offsets start. Most count from after the encoding
    // octet, some from the octet itself.
    const bool from_encoding_octet =
        !pointers_land_on_labels(payload, 1) && pointers_land_on_labels(payload, 0);
    return decode_names(payload, 1, from_encoding_octet ? 0 : 1);
}

SipServers decode_option_21(ByteView payload) {
    return decode_names(payload, 0, std::nullopt);
}

SipServers decode_option_22(ByteView payload) {
    return decode_addresses(Family::ipv6, payload);
}

Result<Bytes> encode_option_120(const std::vector<SipHost>& hosts) {
    for (const SipHost& host : hosts) {
        const auto* address = std::get_if<IpAddress>(&host);
        if (address != nullptr && address->family() != Family::ipv4) {
            return Error{quote(to_string(host)) + " is an IPv6 address, which DHCPv4 cannot carry"};
        }
        if (host.index() != hosts.front().index()) {
            return Error{"DHCPv4 carries names or addresses, not both: " +
                         quote(to_string(hosts.front())) + " and " + quote(to_string(host))};
        }
    }
    if (hosts.empty()) {
        return Error{"the list is empty"};
    }
    const bool names = std::holds_alternative<HostName>(hosts.front());
    Bytes payload{names ? kEncodingNames : kEncodingAddresses};
    append(payload, names ? encode_option_21(hosts) : encode_addresses(Family::ipv4, hosts));
    return payload;
}

Bytes encode_option_21(const std::vector<SipHost>& hosts) {
    Bytes payload;
    for (const SipHost& host : hosts) {
        if (const auto* name = std::get_if<HostName>(&host)) {
            append(payload, name->encode());
        }
    }
    return payload;
}

Bytes encode_option_22(const std::vector<SipHost>& hosts) {
    return encode_addresses(Family::ipv6, hosts);
}

}  // namespace hrpd_sos
