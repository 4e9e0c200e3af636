#include "kea_hook/rules/request.h"

#include <algorithm>
#include <set>

#include "common/dhcp_message.h"
#include "common/relayed_message.h"
#include "common/sip_servers.h"

namespace hrpd_sos::hook {
namespace {

constexpr std::size_t code_size(Family family) {
    return option_header_size(family) / 2;
}

template <Family family>
bool names_p_cscf(ByteView list) {
    constexpr std::size_t kSize = code_size(family);
    return std::ranges::all_of(p_cscf_options(family), [list](OptionCode code) {
        for (std::size_t offset = 0; offset + kSize <= list.size(); offset += kSize) {
            if (read_number(list, offset, kSize) == code) {
                return true;
            }
        }
        return false;
    });
}

/// The payloads of all options with this code, one after the other.
Bytes joined_payloads(Family family, ByteView message, OptionCode code) {
    Bytes joined;
    OptionWalker walker(family, message, options_offset(family));
    while (walker.next()) {
        if (walker.code() == code) {
            append(joined, walker.payload());
        }
    }
    return joined;
}

/// This runs for every packet, so it makes one pass and allocates nothing.
template <Family family>
[[gnu::flatten]] std::optional<Inform> read_client_message(ByteView message) {
    constexpr bool kIpv4 = family == Family::ipv4;
    constexpr OptionCode kVendorClass = kIpv4 ? option4::kVendorClass : option6::kVendorClass;
    // DHCPv6 has the type in its header, and DHCPv4 in an option.
    bool is_inform = !kIpv4 && !message.empty() && message[0] == Dhcp6Message::kInformationRequest;
    Inform inform;
    int vendor_classes = 0;
    int lists = 0;
    OptionWalker walker(family, message, options_offset(family));
    while ((kIpv4 || is_inform) && walker.next()) {
        const ByteView payload = walker.payload();
        if (kIpv4 && !is_inform && walker.code() == option4::kMessageType) {
            if (payload.empty() || payload[0] != Dhcp4Message::kInform) {
                return std::nullopt;
            }
            is_inform = true;
        } else if (walker.code() == kVendorClass && !inform.form) {
            ++vendor_classes;
            inform.form = decode_vendor_class(family, payload);
        } else if (walker.code() == request_list_option(family)) {
            // Kea 2.2 makes no use of a list that comes in several parts.
            inform.lists_p_cscf = ++lists == 1 && names_p_cscf<family>(payload);
        }
    }
    if (kIpv4 && !inform.form && vendor_classes > 1) {  // one option, split as in RFC 3396
        inform.form = decode_vendor_class(family, joined_payloads(family, message, kVendorClass));
    }
    return is_inform ? std::optional(inform) : std::nullopt;
}

}  // namespace

Result<> check_p_cscf(OptionCode code, ByteView payload) {
    const auto decode_dhcp6 = code == option6::kSipNames ? decode_option_21 : decode_option_22;
    const SipServers servers =
        (code == option4::kSipServers ? decode_option_120 : decode_dhcp6)(payload);
    if (!servers.hosts.empty()) {
        return {};
    }
    return Error{"no device can read a P-CSCF in option " + std::to_string(code) + ": " +
                 (servers.faults.empty() ? "it is empty" : servers.faults.front().message)};
}

std::optional<Inform> read_inform(Family family, ByteView datagram) {
    return family == Family::ipv4
               ? read_client_message<Family::ipv4>(datagram)
               : read_client_message<Family::ipv6>(client_message(family, datagram));
}

Bytes list_with_p_cscf(Family family, ByteView listed) {
    const std::size_t size = code_size(family);
    Bytes list;
    // With each code once and without 0, which is no option, a DHCPv4 list fits in one part.
    std::set<std::uint32_t> seen = {0};
    const auto add = [&](std::uint32_t code) {
        if (seen.insert(code).second) {
            append_number(list, code, size);
        }
    };
    for (std::size_t offset = 0; offset + size <= listed.size(); offset += size) {
        add(read_number(listed, offset, size));
    }
    std::ranges::for_each(p_cscf_options(family), add);
    return list;
}

std::optional<Bytes> with_p_cscf_listed(Family family, ByteView datagram) {
    const ByteView message = client_message(family, datagram);
    if (message.size() < options_offset(family)) {
        return std::nullopt;
    }
    const OptionCode list_code = request_list_option(family);
    Bytes list = list_with_p_cscf(family, joined_payloads(family, message, list_code));
    if (list.size() > 0xffff) {
        return std::nullopt;
    }
    Bytes edited = to_bytes(message.first(options_offset(family)));
    append_option(edited, family, {list_code, std::move(list)});
    OptionWalker walker(family, message, options_offset(family));
    while (walker.next()) {
        if (walker.code() != list_code) {
            append(edited, message.subspan(walker.offset(),
                                           option_header_size(family) + walker.payload().size()));
        }
    }
    append(edited, message.subspan(walker.offset()));  // End, or a damaged option
    return replace_client_message(family, datagram, std::move(edited));
}

}  // namespace hrpd_sos::hook
