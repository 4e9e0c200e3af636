#include "ue_client/gateway/sip/dialog.h"

#include <algorithm>

#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::gateway {

std::string_view methods_allowed(Side side) {
    return side == Side::phone ? "INVITE, ACK, CANCEL, BYE, OPTIONS, INFO"
                               : "INVITE, ACK, CANCEL, BYE, OPTIONS, INFO, PRACK, UPDATE, REFER";
}

Message refusal_of_method(const Message& request, Side side) {
    Message response = response_to(request, 405);
    response.add("Allow", methods_allowed(side));
    return response;
}

Dialog Dialog::answering(const Message& invite, const Flow& flow, Introduction introduction,
                         const std::string& tag) {
    Dialog dialog =
        calling({.from = invite.to.tagged(tag), .to = invite.from, .call_id = invite.call_id}, flow,
                std::move(introduction));
    dialog.routes_ = invite.items("Record-Route");
    dialog.remote_sequence_ = invite.sequence;
    dialog.refresh_target(invite);
    return dialog;
}

Dialog Dialog::calling(const Message& request, const Flow& flow, Introduction introduction) {
    Dialog dialog;
    dialog.flow_ = flow;
    dialog.introduction_ = std::move(introduction);
    dialog.call_id_ = request.call_id;
    dialog.local_ = request.from;
    dialog.remote_ = request.to;
    dialog.target_ = request.uri.empty() ? "sip:" + flow.remote.to_string() : request.uri;
    *dialog.local_sequence_ = request.sequence;
    return dialog;
}

Dialog Dialog::fork(const Message& response) const {
    Dialog dialog = *this;
    dialog.confirm(response);
    return dialog;
}

void Dialog::refresh_target(const Message& message) {
    if (const std::string uri = message.contact_uri(); !uri.empty()) {
        target_ = uri;
    }
    if (!message.value("Allow").empty()) {
        peer_takes_update_ = message.lists("Allow", "UPDATE");
    }
}

void Dialog::confirm(const Message& response) {
    remote_ = response.to;
    routes_ = response.items("Record-Route");
    std::ranges::reverse(routes_);
    refresh_target(response);
}

bool Dialog::take_in_order(const Message& request) {
    if (request.sequence < remote_sequence_) {
        return false;
    }
    remote_sequence_ = request.sequence;
    return true;
}

Message Dialog::request(const std::string& method) {
    Message message = bare_request(method, next_sequence());
    introduce(message);
    return message;
}

std::optional<Message> Dialog::prack(const Message& response) {
    const auto number = leading_number(response.value("RSeq"));
    if (!number || !response.lists("Require", "100rel") ||
        std::pair(response.sequence, *number) <= acknowledged_) {
        return std::nullopt;
    }
    acknowledged_ = {response.sequence, *number};
    refresh_target(response);
    Message message = request("PRACK");
    message.add("RAck",
                std::to_string(*number) + ' ' + std::to_string(response.sequence) + " INVITE");
    return message;
}

Message Dialog::ack(const Message& invite) const {
    Message message = bare_request("ACK", invite.sequence);
    for (const char* name : {"Authorization", "Proxy-Authorization"}) {
        message.add(name, invite.value(name));
    }
    return message;
}

Message Dialog::response(const Message& request, unsigned status) const {
    Message message = response_to(request, status);
    message.to = request.to.tagged(local_.tag);
    if (status < 300) {
        for (const std::string& route : request.items("Record-Route")) {
            message.add("Record-Route", route);
        }
        introduce(message);
    }
    return message;
}

Flow Dialog::flow() const {
    Flow flow = flow_;
    if (routes_.empty() || flow.listening_port != 0) {
        return flow;
    }
    // A proxy may want the rest of the dialog on another of its ports, or by another transport.
    const Uri route = Uri::parse(Address::parse(routes_.front()).uri);
    const auto named = route.endpoint(flow.remote.port);
    if (named && named->address == flow.remote.address) {
        flow.remote = *named;
        if (equal_ignoring_case(parameter(route.parameters, "transport").value_or(""), "tcp")) {
            flow.transport = Transport::tcp;
        }
    }
    return flow;
}

Message Dialog::bare_request(const std::string& method, std::uint32_t sequence) const {
    Message message{.method = method,
                    .uri = target_,
                    .from = local_,
                    .to = remote_,
                    .call_id = call_id_,
                    .sequence = sequence};
    for (const std::string& route : routes_) {
        message.add("Route", route);
    }
    return message;
}

// Proxies keep a user more surely than a parameter. But only with a parameter does the URI still
// equal the registered one (RFC 3261 19.1.4).
std::string Dialog::contact_uri() const {
    const std::string& mark = introduction_.mark;
    return introduction_.named && !mark.empty() ? flow_.local_uri() + ";line=" + mark
                                                : flow_.local_uri(mark);
}

void Dialog::introduce(Message& message) const {
    const std::string& method = message.method;
    const bool changes_session = method == "INVITE" || method == "UPDATE";
    if (changes_session || method == "REFER" || method == "NOTIFY") {
        message.add("Contact", '<' + contact_uri() + '>' + introduction_.contact_parameters);
    }
    if (method == "INVITE" || method == "OPTIONS") {
        message.add("Allow", methods_allowed(flow_.side()));
    }
    if (changes_session && flow_.side() == Side::network) {
        message.add("Supported", "100rel, timer, replaces");
    }
}

}  // namespace hrpd_sos::gateway
