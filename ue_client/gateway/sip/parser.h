// Text to a Message. It refuses only what lacks something that a transaction needs, and rewrites
// nothing but folded lines and the top Via of a request.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "common/endpoint.h"
#include "ue_client/discovery/status.h"
#include "ue_client/gateway/sip/message.h"

namespace hrpd_sos::gateway {

/// Parts that lie deeper in a multipart body are ignored, unless one is the only SDP.
inline constexpr unsigned kMaxNesting = 4;

struct Parsed {
    /// If there is a fault, as much as could be read, which may be enough for a refusal.
    Message message;
    std::optional<Error> fault;
    /// The port at which the top Via says that the sender listens.
    std::uint16_t via_port = kSipPort;
    /// The sender wants responses at the port that it sent from (RFC 3581).
    bool symmetric = false;
    /// The top Via names another address than the request has come from.
    bool is_translated = false;
};

/// The `source` of a request is noted in its top Via (RFC 3261 18.2.1).
Parsed parse_message(std::string_view text, const Endpoint& source);

/// The size of a message's head, with the empty line. Nothing if that line has not come.
std::optional<std::size_t> size_of_head(std::string_view text);

/// What the Content-Length in a head says: 0 if there is none, and nothing if it is malformed.
std::optional<unsigned> content_length(std::string_view head);

}  // namespace hrpd_sos::gateway
