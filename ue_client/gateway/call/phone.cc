#include "ue_client/gateway/call/phone.h"

#include <fmt/core.h>

#include "common/text.h"
#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::gateway {
namespace {

/// RFC 3261 10.2.1.1.
constexpr unsigned kDefaultLifetime = 3600;

}  // namespace

Phone Phone::peer_of(const Dialog& dialog) {
    return {std::string(Address::parse(dialog.remote().text).uri), dialog.target(), dialog.flow()};
}

Phone Phone::sender_of(const ServerTransaction& request) {
    return peer_of(Dialog::answering(request.message(), request.flow(), {}, ""));
}

std::string Phone::user() const {
    const std::string_view name = Uri::parse(account).user;
    return name.empty() ? account : unescaped(name);
}

std::optional<Phone> Phone::at_contact() const {
    const Uri uri = Uri::parse(contact_uri);
    const auto named = uri.endpoint(kSipPort);
    if (!named || named->address != flow.remote.address || *named == flow.remote ||
        named->port == flow.listening_port) {
        return std::nullopt;
    }
    return Phone{account, contact_uri, {flow.port, flow.transport, *named}};
}

Binding accept_registration(ServerTransaction& request) {
    const Message& message = request.message();
    const unsigned asked = parse_unsigned(message.value("Expires")).value_or(kDefaultLifetime);
    Message response = response_to(message, 200);
    for (const std::string& value : message.items("Contact")) {
        const Address contact = Address::parse(value);
        const unsigned lifetime =
            parse_unsigned(parameter(contact.parameters, "expires").value_or("")).value_or(asked);
        if (lifetime > 0 && !Uri::parse(contact.uri).scheme.empty()) {
            response.add("Contact", fmt::format("<{}>;expires={}", contact.uri, lifetime));
        }
    }
    request.respond(response);
    if (message.value("Contact").empty()) {
        return Binding::asked_about;
    }
    return response.headers.empty() ? Binding::ended : Binding::made;
}

}  // namespace hrpd_sos::gateway
