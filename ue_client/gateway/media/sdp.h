// The part of a session description (RFC 8866) that may cross the gateway.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/endpoint.h"
#include "ue_client/gateway/sip/message.h"

namespace hrpd_sos::gateway {

/// As its author sees it.
enum class Direction : std::uint8_t { sendrecv, sendonly, recvonly, inactive };

constexpr bool sends(Direction direction) {
    return direction == Direction::sendrecv || direction == Direction::sendonly;
}

constexpr bool receives(Direction direction) {
    return direction == Direction::sendrecv || direction == Direction::recvonly;
}

/// One m= section.
struct MediaDescription {
    /// Its c= line. A null address is all zeros.
    enum class Connection : std::uint8_t { given, null, absent };

    std::string kind;
    std::string protocol;
    std::vector<std::string> formats;
    /// The b= and a= lines that are about the coding, and so name no person, program or address.
    std::vector<std::string> lines;
    Direction direction = Direction::sendrecv;
    /// False if it is turned off, is malformed, or is not plain RTP.
    bool relayable = false;
    /// Where its author wants RTP and RTCP. The address is unspecified if the author gave none, or
    /// a name.
    Endpoint rtp;
    Endpoint rtcp;
    Connection connection = Connection::given;
    /// Pairs it with a section of the other side, which may have more or fewer. MediaEnd gives it.
    std::string key;
};

/// What stays the same in all that one author says in a session (RFC 3264 8).
struct Authorship {
    std::uint32_t id = 0;
    IpAddress address;
};

struct SessionDescription {
    static constexpr std::size_t kMaxMedia = 16;

    /// As in MediaDescription.
    std::vector<std::string> lines;
    std::vector<MediaDescription> media;

    /// A faulty section is an error only if no other can be relayed.
    static Result<SessionDescription> parse(std::string_view text);

    bool has_relayable_media() const;
    /// The relayable section with this key, or the first for audio. Null if there is none.
    const MediaDescription* stream(const std::string& key) const;
    const MediaDescription* audio() const;

    /// The session at our `address`, with the RTP port of each relayable section.
    std::string to_text(const IpAddress& address, const Authorship& author,
                        std::uint32_t version) const;
};

/// The SDP of a message, if it has any.
Result<std::optional<SessionDescription>> sdp_in(const Message& message);

}  // namespace hrpd_sos::gateway
