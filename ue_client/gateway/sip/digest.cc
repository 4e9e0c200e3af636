#include "ue_client/gateway/sip/digest.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <openssl/evp.h>

#include "common/hex.h"
#include "common/text.h"
#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::gateway {
namespace {

/// Each nonce is used once.
constexpr const char* kNonceCount = "00000001";
constexpr std::string_view kScheme = "Digest";
constexpr std::string_view kSession = "-sess";

/// Null for an algorithm that RFC 8760 2.1 does not have.
const EVP_MD* algorithm_named(std::string_view name) {
    name.remove_suffix(name.ends_with(kSession) ? kSession.size() : 0);
    if (name == "sha-256") {
        return EVP_sha256();
    }
    if (name == "sha-512-256") {
        return EVP_sha512_256();
    }
    return name == "md5" ? EVP_md5() : nullptr;
}

/// The hash of the fields with colons between them, in hex. Empty if the system forbids it.
std::string hash(const EVP_MD* algorithm, const std::vector<std::string>& fields) {
    const std::string input = join(fields, ":");
    std::array<std::uint8_t, EVP_MAX_MD_SIZE> digest{};
    unsigned size = 0;
    if (EVP_Digest(input.data(), input.size(), digest.data(), &size, algorithm, nullptr) != 1) {
        return "";
    }
    return to_hex({digest.data(), size});
}

std::optional<std::string> answer(std::string_view challenge, const Message& request,
                                  const Credentials& credentials, const std::string& client_nonce) {
    if (!equal_ignoring_case(challenge.substr(0, kScheme.size()), kScheme)) {
        return std::nullopt;
    }
    challenge.remove_prefix(kScheme.size());
    const auto field = [&](std::string_view name, std::string_view otherwise = "") {
        return unquoted(parameter(challenge, name, ',').value_or(otherwise));
    };
    const std::string name = field("algorithm", "MD5");
    const EVP_MD* algorithm = algorithm_named(to_lower(name));
    const std::string qualities = field("qop");
    const bool with_quality = parameter(qualities, "auth", ',').has_value();
    if (algorithm == nullptr || (!qualities.empty() && !with_quality)) {
        return std::nullopt;
    }

    const std::string realm = field("realm");
    const std::string nonce = field("nonce");
    std::string secret = hash(algorithm, {credentials.user, realm, credentials.password});
    const bool for_session = to_lower(name).ends_with(kSession);
    if (for_session) {
        secret = hash(algorithm, {secret, nonce, client_nonce});
    }
    const std::string action = hash(algorithm, {request.method, request.uri});
    const std::string proof =
        with_quality ? hash(algorithm, {secret, nonce, kNonceCount, client_nonce, "auth", action})
                     : hash(algorithm, {secret, nonce, action});
    if (proof.empty()) {
        return std::nullopt;
    }
    std::string value = fmt::format(
        R"(Digest username={}, realm={}, nonce={}, uri={}, response="{}", algorithm={})",
        quoted_string(credentials.user), quoted_string(realm), quoted_string(nonce),
        quoted_string(request.uri), proof, name);
    if (with_quality) {
        value += fmt::format(", qop=auth, nc={}", kNonceCount);
    }
    if (with_quality || for_session) {
        value += ", cnonce=" + quoted_string(client_nonce);
    }
    if (parameter(challenge, "opaque", ',')) {
        value += ", opaque=" + quoted_string(field("opaque"));
    }
    return value;
}

}  // namespace

Result<Credentials> Credentials::parse(std::string_view file_content) {
    const auto text = decode_text_file(file_content);
    if (!text) {
        return text.error();
    }
    const std::string_view line = trim(*text);
    const std::size_t colon = line.find(':');
    if (colon == 0 || colon == std::string_view::npos ||
        line.find('\n') != std::string_view::npos) {
        return Error{"it must have one line, USER:PASSWORD"};
    }
    return Credentials{std::string(trim(line.substr(0, colon))),
                       std::string(trim(line.substr(colon + 1)))};
}

std::string Credentials::announcement(std::string_view realm, std::string_view uri) const {
    return fmt::format(R"(Digest username={}, realm={}, nonce="", uri={}, response="")",
                       quoted_string(user), quoted_string(realm), quoted_string(uri));
}

std::optional<Header> answer_challenge(const Message& request, const Message& response,
                                       const Credentials& credentials,
                                       const std::string& client_nonce) {
    const bool by_proxy = response.status == 407;
    if (!by_proxy && response.status != 401) {
        return std::nullopt;
    }
    // The server lists its challenges by preference (RFC 8760 2.4).
    for (const Header& header : response.headers) {
        if (equal_ignoring_case(header.name,
                                by_proxy ? "Proxy-Authenticate" : "WWW-Authenticate")) {
            if (auto value = answer(header.value, request, credentials, client_nonce)) {
                return Header{by_proxy ? "Proxy-Authorization" : "Authorization",
                              *std::move(value)};
            }
        }
    }
    return std::nullopt;
}

}  // namespace hrpd_sos::gateway
