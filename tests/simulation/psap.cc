// The PSAPs' side of each call.
#include "tests/simulation/network.h"

#include <algorithm>

#include <fmt/core.h>

namespace hrpd_sos::simulation {
namespace {

constexpr Duration kSessionInterval = 90s;

}  // namespace

Network::Call* Network::talking() {
    const auto found = std::ranges::find(calls_, State::talking, &Call::state);
    return found == calls_.end() ? nullptr : &*found;
}

std::size_t Network::count(State state) const {
    return std::ranges::count(calls_, state, &Call::state);
}

Network::Call& Network::add_call(Dialog dialog, const std::string& codec) {
    return calls_.emplace_back(Call{.dialog = std::move(dialog),
                                    .voice = {{address("203.0.113.1"), ++next_port_}, {codec}}});
}

void Network::take_invite(const Request& invite) {
    const bool is_bridge = invite->request.uri.starts_with("sip:bridge");
    const Health health = is_bridge
                              ? Health::good
                              : habits_.p_cscfs.at(invite->path.peer.address.octets().back() - 1);
    const std::string codec = is_bridge ? habits_.bridge_codec : "0";
    const std::string offer = sdp_of(invite->request);
    if (health == Health::refusing || health == Health::failing) {
        return respond(invite, health == Health::refusing ? 403 : 500);
    }
    if (health == Health::stuck) {
        respond(invite, 100);
        return world.after(30s, [this, invite] { respond(invite, 408); });
    }
    if (!offer.empty() && !Voice{.codecs = {codec}}.take(offer)) {
        return respond(invite, 488);
    }
    Call& call = add_call(Dialog::answering(*invite, world.token()), codec);
    call.invite = invite;
    knows_caller_ = invite->request.from.text.find("sos.user") != std::string::npos;
    call.far_sequence = invite->request.sequence;
    invite->on_no_ack = [this, &call] { end(call); };
    if (health == Health::mute) {
        call.voice.own = world.dice.one_of<Endpoint>({{address("127.0.1.1"), 6000},
                                                      {address("2001:db8::1"), 6000},
                                                      {call.voice.own.address, 0}});
        call.state = State::talking;
        return respond(invite, response(invite, 200, call.dialog.local.tag, call.voice.offer()));
    }
    world.after(world.dice.between(10ms, 400ms), [this, &call] { ring(call); });
}

std::string Network::reply_sdp(Call& call, const Message& request) {
    const std::string offer = sdp_of(request);
    return offer.empty() ? call.voice.offer() : call.voice.answer(offer);
}

void Network::ring(Call& call) {
    const Request& invite = call.invite;
    if (call.state != State::ringing) {
        return;
    }
    if (!habits_.reliable) {
        respond(invite, response(invite, 180, call.dialog.local.tag));
        return queue(call);
    }
    Message progress =
        response(invite, 183, call.dialog.local.tag, reply_sdp(call, invite->request));
    progress.add("Require", "100rel");
    progress.add("RSeq", "7");
    respond(invite, progress);
}

void Network::update_early(Call& call) {
    call.voice.own.port = ++next_port_;
    Message update = call.dialog.request("UPDATE");
    update.bodies = {{"application/sdp",
                      call.voice.offer("RTP/AVP", count_sections(sdp_of(call.invite->request)) > 1
                                                      ? "m=video 0 RTP/AVP 96\r\n"
                                                      : "")}};
    send(call.dialog.path, update, [this, &call](const Message& outcome) {
        outcome.is_success() && call.voice.take(sdp_of(outcome)) ? queue(call) : end(call);
    });
}

void Network::queue(Call& call) {
    const Request invite = call.invite;
    if (habits_.forks_to_tone && call.state == State::ringing) {
        Voice tone{{address("203.0.113.2"), 5000}, {"8"}};
        Path path = invite->path;
        transmit(path, response(invite, 183, "tone", tone.offer()).to_text());
    }
    if (habits_.rings_for || invite->request.uri.starts_with("sip:bridge")) {
        world.after(invite->request.uri.starts_with("sip:bridge") ? habits_.bridge_rings_for
                                                                  : *habits_.rings_for,
                    [this, &call] { answer(call); });
    }
}

void Network::answer(Call& call) {
    const Request& invite = call.invite;
    if (call.state != State::ringing) {
        return;
    }
    call.state = State::talking;
    call.dialog.path = invite->path;
    Message acceptance = response(invite, 200, call.dialog.local.tag,
                                  habits_.reliable ? "" : reply_sdp(call, invite->request));
    acceptance.add("Allow", habits_.takes_update ? "INVITE, ACK, BYE, UPDATE" : "INVITE, ACK, BYE");
    if (!habits_.refresher.empty()) {
        acceptance.add("Require", "timer");
        acceptance.add("Session-Expires", "90;refresher=" + habits_.refresher);
        call.refreshed_at = world.now();
        watch_session(call);
    }
    respond(invite, acceptance);
    if (habits_.answers_twice) {
        // The second fork has a transaction of its own, behind the proxy.
        Call& second = add_call(Dialog::answering(*invite, world.token()), "0");
        second.state = State::talking;
        second.invite = std::make_shared<Incoming>(Incoming{invite->request, invite->path});
        second.invite->on_no_ack = [this, &second] { end(second); };
        respond(second.invite,
                response(invite, 200, second.dialog.local.tag, reply_sdp(second, invite->request)));
    }
}

void Network::take_in_dialog(Call& call, const Request& request) {
    const Message& message = request->request;
    const std::string& method = message.method;
    if (method == "ACK") {
        if (message.sequence >= call.far_sequence || call.voice.far.port == 0) {
            call.voice.take(sdp_of(message));
        }
        if (call.invite && call.invite->status == 200 &&
            message.sequence == call.invite->request.sequence) {
            ++call.invite->epoch;
        }
    } else if (method == "CANCEL") {
        respond(request, 200);
        if (call.state == State::ringing) {
            call.invite->path = request->path;
            respond(call.invite, 487);
            call.state = State::ended;
        }
    } else if (message.sequence < call.far_sequence) {
        respond(request, 500);
    } else if (call.far_sequence = message.sequence; method == "BYE") {
        respond(request, 200);
        call.state = State::ended;
    } else if (method == "NOTIFY") {
        respond(request, 200);
        call.report = message.bodies.at(0).content;
    } else if (method != "PRACK") {
        take_change(call, request);
    } else if (message.value("RAck") != fmt::format("7 {} INVITE", call.invite->request.sequence) ||
               std::exchange(call.is_acknowledged, true)) {
        respond(request, 481);
    } else {
        ++call.invite->epoch;
        call.voice.take(sdp_of(message));
        respond(request, 200);
        habits_.updates_early ? update_early(call) : queue(call);
    }
}

void Network::take_change(Call& call, const Request& request) {
    const Message& message = request->request;
    const std::string offer = sdp_of(message);
    const bool has_exchange = message.method == "INVITE" || !offer.empty();
    if (call.is_changing && has_exchange) {
        return respond(request, 491);
    }
    if (!offer.empty() && !Voice(call.voice).take(offer)) {
        return respond(request, 488);
    }
    call.dialog.path = request->path;
    call.dialog.refresh(message);
    if (call.invite) {
        // A request in the dialog shows that the 2xx has arrived.
        ++call.invite->epoch;
    }
    Message acceptance = response(request, 200, "", has_exchange ? reply_sdp(call, message) : "");
    acceptance.add("Session-Expires", message.value("Session-Expires"));
    call.refreshed_at = world.now();
    respond(request, acceptance);
}

void Network::watch_session(Call& call) {
    world.after(call.refreshed_at + kSessionInterval - world.now(), [this, &call] {
        if (call.state == State::talking && world.now() >= call.refreshed_at + kSessionInterval) {
            world.note("the session has expired");
            end(call);
        } else if (call.state == State::talking) {
            watch_session(call);
        }
    });
}

void Network::move_audio() {
    Call* call = talking();
    if (call == nullptr || std::exchange(call->is_changing, true)) {
        return;
    }
    Voice moved = call->voice;
    moved.own.port = ++next_port_;
    Message change = call->dialog.request("INVITE");
    change.bodies = {{"application/sdp", moved.offer()}};
    send(call->dialog.path, change,
         [this, call, moved, is_first = true](const Message& outcome) mutable {
             if (!outcome.is_provisional() && std::exchange(is_first, false)) {
                 call->is_changing = false;
                 if (outcome.is_success() && moved.take(sdp_of(outcome))) {
                     call->voice = moved;
                 }
             }
             if (outcome.is_success()) {
                 send_ack(call->dialog, outcome);
             }
         });
}

void Network::refer(bool hangs_up_at_once) {
    if (Call* call = talking()) {
        Message request = call->dialog.request("REFER");
        request.add("Refer-To", "<sip:bridge@psap.example.net>");
        send(call->dialog.path, request, [=, this](const Message& outcome) {
            if (outcome.is_success() && hangs_up_at_once) {
                end(*call);
            }
        });
    }
}

void Network::replace(bool with_offer) {
    if (const Call* old = talking()) {
        Call& call =
            add_call({old->dialog.path,
                      world.token(),
                      gateway::Party{"<sip:bridge@psap.example.net>"}.tagged(world.token()),
                      {'<' + old->dialog.target + '>'},
                      old->dialog.target},
                     with_offer ? habits_.bridge_codec : old->voice.codec);
        Message request = call.dialog.request("INVITE");
        request.add("Replaces", fmt::format("{};to-tag={};from-tag={}", old->dialog.call_id,
                                            old->dialog.remote.tag, old->dialog.local.tag));
        if (with_offer) {
            request.bodies = {{"application/sdp", call.voice.offer()}};
        }
        invite(call, std::move(request));
    }
}

bool Network::call_back() {
    if (!binding_) {
        return false;
    }
    Call& call = add_call({*binding_,
                           world.token(),
                           gateway::Party{"<tel:112>"}.tagged(world.token()),
                           {"<sip:sos.user@example.net>"},
                           "sip:" + binding_->device.to_string()},
                          "0");
    Message request = call.dialog.request("INVITE");
    request.bodies = {{"application/sdp", call.voice.offer()}};
    invite(call, std::move(request));
    return true;
}

void Network::invite(Call& call, Message request) {
    const bool has_offer = !request.bodies.empty();
    send(call.dialog.path, std::move(request),
         [this, &call, has_offer, answer = std::string()](const Message& outcome) mutable {
             if (call.state == State::ringing && !outcome.is_provisional()) {
                 call.state = outcome.is_success() ? State::talking : State::ended;
                 call.dialog.remote = outcome.to;
                 call.dialog.refresh(outcome);
                 if (call.voice.take(sdp_of(outcome)) && !has_offer) {
                     answer = call.voice.answer(sdp_of(outcome));
                 }
             }
             if (outcome.is_success()) {
                 send_ack(call.dialog, outcome, answer);
             }
         });
}

void Network::hang_up() {
    if (Call* call = talking()) {
        end(*call);
    }
}

void Network::end(Call& call) {
    const State state = std::exchange(call.state, State::ended);
    if (state == State::talking) {
        send(call.dialog.path, call.dialog.request("BYE"));
    } else if (state == State::ringing) {
        respond(call.invite, 500);
    }
}

}  // namespace hrpd_sos::simulation
