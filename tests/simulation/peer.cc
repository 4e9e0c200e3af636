#include "tests/simulation/peer.h"

#include <algorithm>

#include <fmt/core.h>

#include "common/text.h"
#include "tests/simulation/device.h"
#include "ue_client/gateway/sip/parser.h"

namespace hrpd_sos::simulation {
namespace {

constexpr Duration kFirstPause = 500ms;
constexpr Duration kLongestPause = 4s;
constexpr Duration kTimeout = 32s;

/// The words that follow `start` in the first line that has it.
std::vector<std::string> words_after(const std::string& sdp, const std::string& start) {
    const std::size_t place = sdp.find("\r\n" + start);
    if (place == std::string::npos) {
        return {};
    }
    const std::string_view rest = std::string_view(sdp).substr(place + 2 + start.size());
    const auto words = split(rest.substr(0, rest.find('\r')), ' ');
    return {words.begin(), words.end()};
}

std::string key_of(const Message& message, const std::string& method) {
    return fmt::format("{} {} {}", message.call_id, message.sequence, method) +
           (method == "INVITE" || method == "CANCEL" ? "" : message.branch);
}

}  // namespace

std::string Voice::offer(const std::string& protocol, const std::string& rest) {
    return fmt::format(
        "v=0\r\no=kitchen 1 {0} IN IP4 {1}\r\ns=-\r\nc=IN IP4 {1}\r\nt=0 0\r\n"
        "m=audio {2} {3} {4} 101\r\na=rtpmap:101 telephone-event/8000\r\n{5}",
        ++version, own.address.to_string(), own.port, protocol, join(codecs, " "), rest);
}

std::string Voice::answer(const std::string& sdp) {
    take(sdp);
    Voice chosen{.own = own, .codecs = {codec}, .version = version++};
    return chosen.offer(sdp.find("RTP/AVPF") != std::string::npos ? "RTP/AVPF" : "RTP/AVP",
                        std::string(far_end_listens ? "" : "a=recvonly\r\n") +
                            (count_sections(sdp) > 1 ? "m=video 0 RTP/AVP 96\r\n" : ""));
}

bool Voice::take(const std::string& sdp) {
    const auto audio = words_after(sdp, "m=audio ");
    const auto place = words_after(sdp, "c=IN IP4 ");
    if (audio.size() < 3 || audio.front() == "0" || place.empty()) {
        return false;
    }
    const auto common =
        std::find_first_of(audio.begin() + 2, audio.end(), codecs.begin(), codecs.end());
    if (common == audio.end()) {
        return false;
    }
    far = {address(place.front()), parse_port(audio.front()).value_or(0)};
    codec = *common;
    far_end_listens = sdp.find("a=sendonly") == std::string::npos;
    return true;
}

std::string sdp_of(const Message& message) {
    const gateway::Body* body = message.body("application/sdp");
    return body != nullptr ? body->content : "";
}

std::size_t count_sections(const std::string& sdp) {
    return std::ranges::count_if(split(sdp, '\n'),
                                 [](auto line) { return line.starts_with("m="); });
}

Dialog Dialog::answering(const Incoming& invite, const std::string& tag) {
    const Message& request = invite.request;
    Dialog dialog{invite.path, request.call_id, request.to.tagged(tag), request.from};
    dialog.refresh(request);
    return dialog;
}

Message Dialog::request(const std::string& method) {
    Message message{.method = method,
                    .uri = target,
                    .from = local,
                    .to = remote,
                    .call_id = call_id,
                    .sequence = ++sequence};
    message.add("Contact", "<sip:peer@" + path.peer.to_string() + '>');
    return message;
}

void Dialog::refresh(const Message& message) {
    if (const std::string_view contact = message.value("Contact"); !contact.empty()) {
        target = contact.substr(1, contact.find('>') - 1);
    }
}

void Peer::receive(const std::string& text, const Path& path) {
    if (trim(text).empty()) {
        return;
    }
    auto [message, fault, via_port, symmetric, is_translated] =
        gateway::parse_message(text, path.device);
    if (fault) {
        return world.complain("the gateway has sent a bad message: " + fault->message);
    }
    if (!message.is_request()) {
        return take_response(message);
    }
    const bool is_ack = message.method == "ACK";
    const std::string key = key_of(message, is_ack ? "INVITE" : message.method);
    const auto known = incoming_.find(key);
    if (known == incoming_.end() && !is_ack) {
        on_request(incoming_[key] = std::make_shared<Incoming>(Incoming{std::move(message), path}));
    } else if (!is_ack) {
        Incoming& incoming = *known->second;
        incoming.path = path;
        if (!incoming.response.empty()) {
            transmit(incoming.path, incoming.response);
        }
    } else {
        // The ACK of a second fork's 2xx is not that of the first's.
        if (known != incoming_.end() && known->second->status >= 200 &&
            known->second->response.find(";tag=" + message.to.tag + '\r') != std::string::npos) {
            ++known->second->epoch;
        }
        on_request(std::make_shared<Incoming>(Incoming{std::move(message), path}));
    }
}

void Peer::transmit(Path& path, const std::string& text) {
    device.carry_in(path, text);
}

Message Peer::send(const Path& path, Message request, OnResponse on_response) {
    request.branch = "z9hG4bK" + world.token();
    request.vias = {fmt::format("SIP/2.0/{} {};branch={}", path.connection ? "TCP" : "UDP",
                                path.peer.to_string(), request.branch)};
    start(path, request, std::move(on_response));
    return request;
}

void Peer::send_ack(Dialog& dialog, const Message& response, const std::string& sdp) {
    Message ack = Dialog(dialog).request("ACK");
    ack.to = response.to;
    ack.sequence = response.sequence;
    ack.vias = {"SIP/2.0/UDP " + dialog.path.peer.to_string() + ";branch=z9hG4bK" + world.token()};
    if (!sdp.empty()) {
        ack.bodies = {{"application/sdp", sdp}};
    }
    transmit(dialog.path, ack.to_text());
}

void Peer::cancel(const Path& path, const Message& invite) {
    Message cancellation = invite;
    cancellation.method = "CANCEL";
    cancellation.bodies.clear();
    start(path, std::move(cancellation), nullptr);
}

void Peer::start(const Path& path, Message request, OnResponse on_response) {
    const std::string key = request.branch + request.method;
    repeat(outgoing_[key] = std::make_shared<Outgoing>(
               Outgoing{std::move(request), path, std::move(on_response)}),
           kFirstPause, 0s);
}

// Over TCP too, since the request stands for one that comes from further away.
void Peer::repeat(const std::shared_ptr<Outgoing>& outgoing, Duration pause, Duration spent) {
    const bool is_invite = outgoing->request.method == "INVITE";
    if (outgoing->answered || (is_invite && outgoing->heard)) {
        return;
    }
    if (spent >= kTimeout) {
        outgoing->answered = true;
        return outgoing->on_response
                   ? outgoing->on_response(gateway::response_to(outgoing->request, 408))
                   : void();
    }
    transmit(outgoing->path, outgoing->request.to_text());
    world.after(std::min(pause, kTimeout - spent), [=, this] {
        repeat(outgoing, is_invite ? 2 * pause : std::min(2 * pause, kLongestPause), spent + pause);
    });
}

void Peer::take_response(const Message& response) {
    const auto found = outgoing_.find(response.branch + response.method);
    if (found == outgoing_.end()) {
        return world.complain("a response matches no request");
    }
    Outgoing& outgoing = *found->second;
    const bool is_invite = response.method == "INVITE";
    if (is_invite && response.status >= 300) {
        Message ack = outgoing.request;
        ack.method = "ACK";
        ack.to = response.to;
        ack.bodies.clear();
        transmit(outgoing.path, ack.to_text());
    }
    const bool is_news = !outgoing.answered || (is_invite && !response.is_provisional());
    outgoing.heard = true;
    outgoing.answered = outgoing.answered || !response.is_provisional();
    if (is_news && outgoing.on_response) {
        outgoing.on_response(response);
    }
}

Message Peer::response(const Request& request, unsigned status, const std::string& tag,
                       const std::string& sdp) const {
    Message message = gateway::response_to(request->request, status);
    message.to = status == 100 ? message.to : message.to.tagged(tag);
    if (status < 300 && message.method != "REGISTER") {
        message.add("Contact", "<sip:peer@" + request->path.peer.to_string() + '>');
    }
    if (!sdp.empty()) {
        message.bodies = {{"application/sdp", sdp}};
    }
    return message;
}

void Peer::respond(const Request& request, const Message& response) {
    if (request->status >= 200) {
        return;
    }
    request->status = response.status;
    request->response = response.to_text();
    ++request->epoch;
    if (response.method == "INVITE" &&
        (response.status >= 200 || !response.value("RSeq").empty())) {
        return repeat(request, request->epoch, kFirstPause, 0s);
    }
    transmit(request->path, request->response);
}

void Peer::repeat(const Request& request, unsigned epoch, Duration pause, Duration spent) {
    if (request->epoch != epoch) {
        return;
    }
    if (spent >= kTimeout) {
        return request->on_no_ack ? request->on_no_ack() : void();
    }
    transmit(request->path, request->response);
    world.after(pause, [=, this] {
        repeat(request, epoch, std::min(2 * pause, kLongestPause), spent + pause);
    });
}

Request Peer::invite_of(const Message& cancellation) const {
    const auto found = incoming_.find(key_of(cancellation, "INVITE"));
    return found != incoming_.end() && found->second->request.branch == cancellation.branch
               ? found->second
               : nullptr;
}

void Peer::forget(const Request& request) {
    ++request->epoch;
    incoming_.erase(key_of(request->request, request->request.method));
}

}  // namespace hrpd_sos::simulation
