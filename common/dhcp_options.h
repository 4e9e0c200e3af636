// The option lists of DHCPv4 (RFC 2132 2) and DHCPv6 (RFC 8415 21.1).
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "common/bytes.h"
#include "common/ip_address.h"
#include "common/result.h"

namespace hrpd_sos {

using OptionCode = std::uint16_t;

namespace option4 {
inline constexpr OptionCode kPad = 0;
inline constexpr OptionCode kSubnetMask = 1;
inline constexpr OptionCode kTimeOffset = 2;
inline constexpr OptionCode kRouters = 3;
inline constexpr OptionCode kDnsServers = 6;
inline constexpr OptionCode kHostName = 12;
inline constexpr OptionCode kDomainName = 15;
inline constexpr OptionCode kInterfaceMtu = 26;
inline constexpr OptionCode kBroadcastAddress = 28;
inline constexpr OptionCode kNtpServers = 42;
inline constexpr OptionCode kVendorInfo = 43;
inline constexpr OptionCode kLeaseTime = 51;
inline constexpr OptionCode kOverload = 52;
inline constexpr OptionCode kMessageType = 53;
inline constexpr OptionCode kServerId = 54;
inline constexpr OptionCode kParameterRequest = 55;
inline constexpr OptionCode kMaxMessageSize = 57;
inline constexpr OptionCode kRenewalTime = 58;
inline constexpr OptionCode kRebindingTime = 59;
inline constexpr OptionCode kVendorClass = 60;
inline constexpr OptionCode kClientId = 61;
inline constexpr OptionCode kRelayInformation = 82;
inline constexpr OptionCode kSubnetSelection = 118;
inline constexpr OptionCode kSipServers = 120;
inline constexpr OptionCode kClasslessRoutes = 121;
inline constexpr OptionCode kEnd = 255;
}  // namespace option4

namespace option6 {
inline constexpr OptionCode kClientId = 1;
inline constexpr OptionCode kServerId = 2;
inline constexpr OptionCode kOptionRequest = 6;
inline constexpr OptionCode kPreference = 7;
inline constexpr OptionCode kElapsedTime = 8;
inline constexpr OptionCode kRelayMessage = 9;
inline constexpr OptionCode kStatusCode = 13;
inline constexpr OptionCode kVendorClass = 16;
inline constexpr OptionCode kVendorInfo = 17;
inline constexpr OptionCode kSipNames = 21;
inline constexpr OptionCode kSipAddresses = 22;
inline constexpr OptionCode kDnsServers = 23;
inline constexpr OptionCode kSearchList = 24;
inline constexpr OptionCode kRefreshTime = 32;
inline constexpr OptionCode kSolMaxRt = 82;
inline constexpr OptionCode kInfMaxRt = 83;
}  // namespace option6

/// The octets of an option's code and length together.
constexpr std::size_t option_header_size(Family family) {
    return family == Family::ipv4 ? 2 : 4;
}

struct Option {
    OptionCode code = 0;
    Bytes payload;

    bool operator==(const Option&) const = default;
};

using Options = std::vector<Option>;

/// The payload of the first option with this code, or null.
const Bytes* find_option(const Options& options, OptionCode code);

/// Appends one option. A long DHCPv4 payload is split (RFC 3396).
void append_option(Bytes& out, Family family, const Option& option);

/// Steps through an option list without copying it.
class OptionWalker {
public:
    /// The list runs from `offset` to the end of `message`.
    OptionWalker(Family family, ByteView message, std::size_t offset)
        : family_(family), message_(message), offset_(offset), next_offset_(offset) {}

    /// Moves to the next option. False at the end of the list, or at an option that is cut short.
    bool next();
    /// Moves past all options that are left.
    OptionWalker& to_end() {
        while (next()) {
        }
        return *this;
    }

    OptionCode code() const { return code_; }
    ByteView payload() const { return payload_; }
    /// Where the current option starts; after next() has failed, where the walk stopped.
    std::size_t offset() const { return offset_; }
    /// Where the current option ends.
    std::size_t next_offset() const { return next_offset_; }

    /// After next() has failed: an option runs past the end of the message.
    bool truncated() const { return truncated_; }
    /// After next() has failed: the list is whole, which in DHCPv4 includes its End option.
    bool well_formed() const { return well_formed_; }

private:
    Family family_;
    ByteView message_;
    std::size_t offset_;
    std::size_t next_offset_;
    OptionCode code_ = 0;
    ByteView payload_;
    bool truncated_ = false;
    bool well_formed_ = false;
};

// Inline, since the hook walks every packet and knows its family when it is compiled.
inline bool OptionWalker::next() {
    const bool v4 = family_ == Family::ipv4;
    offset_ = next_offset_;
    while (v4 && offset_ < message_.size() && message_[offset_] == option4::kPad) {
        ++offset_;
    }
    if (offset_ >= message_.size()) {
        well_formed_ = !v4;
        return false;
    }
    if (v4 && message_[offset_] == option4::kEnd) {
        well_formed_ = true;
        return false;
    }
    const std::size_t header = option_header_size(family_);
    const ByteView rest = message_.subspan(offset_);
    if (rest.size() < header || rest.size() - header < read_number(rest, header / 2, header / 2)) {
        truncated_ = true;
        return false;
    }
    code_ = static_cast<OptionCode>(read_number(rest, 0, header / 2));
    payload_ = rest.subspan(header, read_number(rest, header / 2, header / 2));
    next_offset_ = offset_ + header + payload_.size();
    return true;
}

/// The offset from which a message has only Pad and End. Some relays pad with End.
std::size_t start_of_padding(ByteView message);

/// Copies out the list that starts at `offset`. A missing End is forgiven, as servers forgive it.
Result<Options> read_options(Family family, ByteView message, std::size_t offset);

}  // namespace hrpd_sos
