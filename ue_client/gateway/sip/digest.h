// Digest authentication with MD5, SHA-256 or SHA-512/256 (RFC 3261 22.4, RFC 8760).
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/result.h"
#include "ue_client/gateway/sip/message.h"

namespace hrpd_sos::gateway {

struct Credentials {
    std::string user;
    std::string password;

    /// From a text file with one line USER:PASSWORD. An error never shows the content.
    static Result<Credentials> parse(std::string_view file_content);

    /// The Authorization of a first REGISTER, which names the private identity and proves nothing.
    std::string announcement(std::string_view realm, std::string_view uri) const;
};

/// The header that answers a 401 or a 407 to `request`. Nothing for any other response, or if no
/// challenge is of a kind that we know.
std::optional<Header> answer_challenge(const Message& request, const Message& response,
                                       const Credentials& credentials,
                                       const std::string& client_nonce);

}  // namespace hrpd_sos::gateway
