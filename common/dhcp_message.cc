#include "common/dhcp_message.h"

#include <algorithm>
#include <string>

#include "common/bare_form.h"

namespace hrpd_sos {
namespace {

constexpr std::uint32_t kMagicCookie = 0x63825363;
constexpr std::size_t kChaddrOffset = 28;
constexpr std::size_t kSnameOffset = 44;
constexpr std::size_t kFileOffset = 108;
constexpr std::size_t kCookieOffset = 236;
/// Relays may drop anything shorter (RFC 1542 2.1).
constexpr std::size_t kMinBootpSize = 300;

Error too_short(std::size_t size, std::size_t header) {
    return {"the message has " + std::to_string(size) + " octets, and its header alone needs " +
            std::to_string(header)};
}

/// Adds the options between two offsets, joining those with the same code (RFC 3396).
Result<> join_options(Options& joined, ByteView wire, std::size_t begin, std::size_t end) {
    auto options = read_options(Family::ipv4, wire.first(end), begin);
    if (!options) {
        return options.error();
    }
    for (Option& option : *options) {
        const auto earlier = std::find_if(joined.begin(), joined.end(), [&](const Option& other) {
            return other.code == option.code;
        });
        if (earlier == joined.end()) {
            joined.push_back(std::move(option));
        } else {
            append(earlier->payload, option.payload);
        }
    }
    return {};
}

Result<Options> read_all_options(ByteView wire) {
    Options options;
    auto read = join_options(options, wire, Dhcp4Message::kOptionsOffset, wire.size());
    for (const auto& [begin, end] : overloaded_fields(options)) {
        read = read ? join_options(options, wire, begin, end) : read;
    }
    return read ? Result<Options>(std::move(options)) : read.error();
}

}  // namespace

std::vector<std::pair<std::size_t, std::size_t>> overloaded_fields(const Options& options) {
    const Bytes* overload = find_option(options, option4::kOverload);
    const unsigned bits = overload != nullptr && overload->size() == 1 ? overload->front() : 0;
    std::vector<std::pair<std::size_t, std::size_t>> fields;
    if ((bits & 1U) != 0) {
        fields.emplace_back(kFileOffset, kCookieOffset);
    }
    if ((bits & 2U) != 0) {
        fields.emplace_back(kSnameOffset, kFileOffset);
    }
    return fields;
}

Result<Dhcp4Message> Dhcp4Message::decode(ByteView wire) {
    if (wire.size() < kOptionsOffset) {
        return too_short(wire.size(), kOptionsOffset);
    }
    if (read_number(wire, kCookieOffset, 4) != kMagicCookie) {
        return Error{"there is no DHCP magic cookie at offset 236"};
    }
    const auto repaired = repair_bare_form(Family::ipv4, wire);
    auto options = read_all_options(repaired ? ByteView(*repaired) : wire);
    if (!options) {
        return options.error();
    }
    const std::size_t hardware_size = std::min<std::size_t>(wire[2], kSnameOffset - kChaddrOffset);
    return Dhcp4Message{
        .op = wire[0],
        .hardware_type = wire[1],
        .transaction_id = read_number(wire, 4, 4),
        .seconds = static_cast<std::uint16_t>(read_number(wire, 8, 2)),
        .client_address = IpAddress(wire.subspan(12, 4)),
        .relay_address = IpAddress(wire.subspan(24, 4)),
        .hardware_address = to_bytes(wire.subspan(kChaddrOffset, hardware_size)),
        .options = *std::move(options),
    };
}

Bytes Dhcp4Message::encode() const {
    assert(hardware_address.size() <= kSnameOffset - kChaddrOffset);
    Bytes wire{op, hardware_type, static_cast<std::uint8_t>(hardware_address.size()), 0};
    append_number(wire, transaction_id, 4);
    append_number(wire, seconds, 2);
    append_number(wire, 0, 2);  // flags
    append(wire, client_address.octets());
    append_number(wire, 0, 8);  // yiaddr, siaddr
    append(wire, relay_address.octets());
    append(wire, hardware_address);
    wire.resize(kCookieOffset);
    append_number(wire, kMagicCookie, 4);
    for (const Option& option : options) {
        append_option(wire, Family::ipv4, option);
    }
    wire.push_back(option4::kEnd);
    wire.resize(std::max(wire.size(), kMinBootpSize));
    return wire;
}

std::optional<std::uint8_t> Dhcp4Message::type() const {
    const Bytes* payload = find_option(options, option4::kMessageType);
    if (payload == nullptr || payload->size() != 1) {
        return std::nullopt;
    }
    return payload->front();
}

Result<Dhcp6Message> Dhcp6Message::decode(ByteView wire) {
    Bytes current = repair_bare_form(Family::ipv6, wire).value_or(to_bytes(wire));
    Dhcp6Message message;
    while (message.relay_links.size() <= kMaxRelays) {
        const bool relay = !current.empty() && is_relay(current[0]);
        const std::size_t header = relay ? kRelayOptionsOffset : kOptionsOffset;
        if (current.size() < header) {
            return too_short(current.size(), header);
        }
        auto options = read_options(Family::ipv6, current, header);
        if (!options) {
            return message.relay_links.empty() ? options.error()
                                               : options.error().in("in the relayed message");
        }
        if (!relay) {
            message.type = current[0];
            message.transaction_id = read_number(current, 1, 3);
            message.options = *std::move(options);
            return message;
        }
        const Bytes* inner = find_option(*options, option6::kRelayMessage);
        if (inner == nullptr) {
            return Error{"a relay message has no Relay Message option"};
        }
        message.relay_links.emplace_back(ByteView(current).subspan(2, 16));
        current = *inner;
    }
    return Error{"relay messages are nested more than " + std::to_string(kMaxRelays) + " deep"};
}

Bytes Dhcp6Message::encode() const {
    Bytes wire{type};
    append_number(wire, transaction_id, 3);
    for (const Option& option : options) {
        append_option(wire, Family::ipv6, option);
    }
    return wire;
}

}  // namespace hrpd_sos
