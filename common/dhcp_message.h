// Whole DHCPv4 (RFC 2131 2) and DHCPv6 (RFC 8415 8 and 9) messages.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "common/bytes.h"
#include "common/dhcp_options.h"
#include "common/ip_address.h"
#include "common/result.h"

namespace hrpd_sos {

struct Dhcp4Message {
    static constexpr std::uint8_t kBootRequest = 1;
    static constexpr std::uint8_t kBootReply = 2;
    static constexpr std::uint8_t kAck = 5;
    static constexpr std::uint8_t kInform = 8;
    static constexpr std::size_t kOptionsOffset = 240;

    std::uint8_t op = kBootRequest;
    std::uint8_t hardware_type = 0;
    std::uint32_t transaction_id = 0;
    std::uint16_t seconds = 0;
    IpAddress client_address;  ///< ciaddr
    IpAddress relay_address;   ///< giaddr
    Bytes hardware_address;    ///< at most 16 octets
    /// One entry for each code: split options are joined (RFC 3396), overloaded fields read.
    Options options;

    /// Reads the bare form too.
    static Result<Dhcp4Message> decode(ByteView wire);
    Bytes encode() const;

    /// The value of option 53.
    std::optional<std::uint8_t> type() const;
};

struct Dhcp6Message {
    static constexpr std::uint8_t kReply = 7;
    static constexpr std::uint8_t kInformationRequest = 11;
    static constexpr std::uint8_t kRelayForward = 12;
    static constexpr std::uint8_t kRelayReply = 13;
    static constexpr std::size_t kOptionsOffset = 4;
    static constexpr std::size_t kRelayOptionsOffset = 34;
    /// The hop limit of RFC 3315, which older relays still use; RFC 8415 lowers it to 8.
    static constexpr std::size_t kMaxRelays = 32;

    std::uint8_t type = 0;
    std::uint32_t transaction_id = 0;  ///< 24 bits
    Options options;
    /// The link address of each relay message that was around this one, outermost first.
    std::vector<IpAddress> relay_links;

    /// Unwraps relay messages, and reads the bare form too.
    static Result<Dhcp6Message> decode(ByteView wire);
    /// The message alone, with no relay around it.
    Bytes encode() const;

    static constexpr bool is_relay(std::uint8_t message_type) {
        return message_type == kRelayForward || message_type == kRelayReply;
    }
};

/// Where the options start in a client's or a server's message.
constexpr std::size_t options_offset(Family family) {
    return family == Family::ipv4 ? Dhcp4Message::kOptionsOffset : Dhcp6Message::kOptionsOffset;
}

/// The first offset and the end of each DHCPv4 header field that holds more options, according to
/// option 52 among `options`, in the order of RFC 3396.
std::vector<std::pair<std::size_t, std::size_t>> overloaded_fields(const Options& options);

}  // namespace hrpd_sos
