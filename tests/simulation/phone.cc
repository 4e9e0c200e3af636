#include "tests/simulation/phone.h"

namespace hrpd_sos::simulation {

Phone::Phone(World& its_world, Device& its_device, Offer offer, Quirks quirks)
    : Peer(its_world, its_device), offer_(offer), quirks_(std::move(quirks)) {
    using enum Quirks::Audio;
    settle_at(quirks_.audio == as_named     ? address("127.0.0.2")
              : quirks_.audio == behind_nat ? address("10.0.0.1")
                                            : Device::kWiFi);
}

void Phone::settle_at(const IpAddress& host) {
    path_.peer = {host, 5070};
    device.neighbours[host] = {this, [this, host](Transport) {
                                   return host == path_.peer.address ? Reception::takes
                                                                     : Reception::drops;
                               }};
}

void Phone::place(Voice& voice) const {
    voice.own = {path_.peer.address, 4000};
    switch (quirks_.audio) {
    case Quirks::Audio::as_named:
        return;
    case Quirks::Audio::from_loopback:
        voice.source = voice.inbox = {Device::kGateway.address, 4000};
        return;
    case Quirks::Audio::from_another_port:
        voice.source = {Device::kGateway.address, 50000};
        return;
    case Quirks::Audio::behind_nat:
        voice.own.address = address("192.168.7.2");
        voice.source = voice.inbox = {path_.peer.address, 61000};
    }
}

gateway::Party Phone::account() const {
    return gateway::Party{quirks_.name + "<sip:kitchen@127.0.0.1>"}.tagged(world.token());
}

std::shared_ptr<Phone::Call> Phone::new_call() {
    call_ = std::make_shared<Call>(Call{.voice = {.codecs = {"0", "8"}}, .heard_at = world.now()});
    place(call_->voice);
    return call_;
}

void Phone::move() {
    const bool is_remote = quirks_.audio == Quirks::Audio::behind_nat;
    settle_at(address((is_remote ? "10.0.1." : "127.0.2.") + std::to_string(++moves_)));
    if (call_->state == State::talking) {
        call_->dialog.path = path_;
        place(call_->voice);
        return reinvite();
    }
    Dialog registration{
        path_, world.token(), account(), {"<sip:kitchen@127.0.0.1>"}, "sip:127.0.0.1"};
    send(path_, registration.request("REGISTER"));
}

std::string Phone::offer(Call& call) const {
    return call.voice.offer(
        offer_ == Offer::feedback ? "RTP/AVPF" : "RTP/AVP",
        offer_ == Offer::video ? "m=video 4002 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\n" : "");
}

void Phone::dial() {
    const auto call = new_call();
    const std::string uri = "sip:" + quirks_.number + "@127.0.0.1";
    call->dialog = {path_, world.token(), account(), {'<' + uri + '>'}, uri};
    Message invite = call->dialog.request("INVITE");
    if (offer_ != Offer::none) {
        invite.bodies = {{"application/sdp", offer(*call)}};
    }
    call->invite = send(path_, invite,
                        [this, call](const Message& response) { take_response(*call, response); });
}

void Phone::take_response(Call& call, const Message& response) {
    call.longest_wait =
        std::max(call.longest_wait, world.now() - std::exchange(call.heard_at, world.now()));
    if (quirks_.keeps_first_tag && !call.first_to && !response.to.tag.empty()) {
        call.first_to = response.to;
    }
    if (const std::string sdp = sdp_of(response); !sdp.empty()) {
        call.answers.emplace(response.to.tag, sdp);
        if (offer_ != Offer::none && count_sections(sdp) != count_sections(sdp_of(call.invite))) {
            world.complain("the phone's answer has other sections than its offer");
        }
    }
    if (response.is_provisional()) {
        if (!std::exchange(call.heard, true) && call.given_up) {
            cancel(path_, call.invite);
        }
        return;
    }
    if (call.has_timed_out) {
        if (response.is_success()) {
            call.dialog.remote = response.to;
            send_ack(call.dialog, response);
            send(path_, call.dialog.request("BYE"));
        }
        return;
    }
    if (call.status == 0) {
        call.has_timed_out = response.to.tag.empty();
        call.status = response.status;
        call.final_at = world.now();
        call.final_tag = response.to.tag;
        call.dialog.remote = call.first_to.value_or(response.to);
        call.dialog.refresh(response);
        if (response.is_success() && !call.voice.take(call.answers[response.to.tag])) {
            world.complain("the phone's call is answered without audio");
        } else if (response.is_success() && offer_ == Offer::none) {
            call.ack_sdp = call.voice.answer(sdp_of(response));
        }
    } else if (call.status != response.status || call.final_tag != response.to.tag) {
        world.complain("the phone has got two final responses");
    }
    if (!response.is_success()) {
        return end(call);
    }
    send_ack(call.dialog, {.to = call.dialog.remote, .sequence = response.sequence}, call.ack_sdp);
    if (call.state == State::calling) {
        call.state = State::talking;
        if (call.given_up) {
            send(path_, call.dialog.request("BYE"));
            end(call);
        }
    }
}

void Phone::reinvite() {
    const auto call = call_;
    if (call->state != State::talking || std::exchange(call->is_changing, true)) {
        return;
    }
    Message invite = call->dialog.request("INVITE");
    invite.bodies = {{"application/sdp", offer(*call)}};
    send(path_, invite, [this, call, is_first = true](const Message& response) mutable {
        if (!response.is_provisional() && std::exchange(is_first, false)) {
            call->is_changing = false;
            call->voice.take(sdp_of(response));
            if (response.status == 491) {
                // RFC 3261 14.1.
                world.after(world.dice.between(2100ms, 4s), [this] { reinvite(); });
            }
        }
        if (response.is_success()) {
            send_ack(call->dialog, response);
        }
    });
}

void Phone::hang_up() {
    if (call_->state == State::talking) {
        send(path_, call_->dialog.request("BYE"));
        end(*call_);
    } else if (call_->state == State::calling && !std::exchange(call_->given_up, true) &&
               call_->heard) {
        cancel(path_, call_->invite);
    }
}

void Phone::on_request(const Request& request) {
    const Message& message = request->request;
    const bool is_ours = message.call_id == call_->dialog.call_id && call_->state == State::talking;
    if (message.method == "ACK") {
        if (is_ours) {
            call_->voice.take(sdp_of(message));
        }
    } else if (message.method == "INVITE" && message.to.tag.empty() && quirks_.is_terse &&
               message.from.text.find('@') == std::string::npos) {
        respond(request, 400);
    } else if (message.method == "INVITE" && message.to.tag.empty()) {
        const auto call = new_call();
        call->dialog = Dialog::answering(*request, world.token());
        call->state = State::talking;
        call->status = 200;
        respond(request, response(request, quirks_.is_terse ? 100 : 180, call->dialog.local.tag));
        take_invite(request);
    } else if (message.method == "INVITE" && call_->state == State::calling) {
        // The gateway's 2xx is still on its way.
        respond(request, 491);
    } else if (!is_ours) {
        respond(request, 481);
    } else if (message.method == "INVITE") {
        ++call_->offers_taken;
        take_invite(request);
    } else {
        respond(request, message.method == "BYE" || message.method == "CANCEL" ? 200 : 405);
        if (message.method == "BYE") {
            end(*call_);
        }
    }
}

void Phone::take_invite(const Request& request) {
    const std::string sdp = sdp_of(request->request);
    if (call_->is_changing) {
        respond(request, 491);
    } else if (!sdp.empty() && !Voice(call_->voice).take(sdp)) {
        respond(request, 488);
    } else {
        respond(request, response(request, 200, call_->dialog.local.tag,
                                  sdp.empty() ? offer(*call_) : call_->voice.answer(sdp)));
    }
}

void Phone::end(Call& call) {
    if (std::exchange(call.state, State::ended) != State::ended) {
        call.ended_at = world.now();
    }
}

}  // namespace hrpd_sos::simulation
