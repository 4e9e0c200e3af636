// The requests that a leg gets from its peer, the first INVITE among them.
#include "ue_client/gateway/call/leg.h"

#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

constexpr Duration kPartingTime{600};

}  // namespace

Leg::Leg(const Context& context, const Request& invite, std::optional<SessionDescription> offer,
         Introduction introduction, Lease line)
    : Leg(context,
          Dialog::answering(invite->message(), invite->flow(), std::move(introduction),
                            context.host.token()),
          std::make_unique<MediaEnd>(context.host, invite->flow(), context.host.token()),
          std::move(line)) {
    await_decision(invite, std::move(offer));
}

void Leg::claim() {
    claims_.push_back(context_.stack.claim(
        side(), dialog_->call_id(), dialog_->local().tag,
        {.on_request = [this](const Request& request) { take_request(request); },
         .on_ack = [this](const Message& ack) { take_ack(ack); },
         .on_stray_acceptance = std::bind_front(&Leg::take_stray_acceptance, this)}));
}

void Leg::take_request(const Request& request) {
    const Message& message = request->message();
    const std::string& method = message.method;
    if (message.from.tag != dialog_->remote_tag()) {
        return request->respond(481);
    }
    if (method == "BYE") {
        return take_bye(request);
    }
    if (!dialog_->take_in_order(message)) {
        return request->respond(500, "the CSeq is out of order");
    }
    if (side() == Side::phone) {
        // Even if a change is refused, the phone is no longer where it was.
        if (method == "INVITE" || method == "UPDATE") {
            dialog_->refresh_target(message);
        }
        follow(request->flow());
        notify(handlers_.on_move);
    }
    if (method == "PRACK" || method == "OPTIONS") {
        if (method == "PRACK" && !confirmed_) {
            request_->acknowledge();
        }
        request->respond(dialog_->response(message, 200));
    } else if (method == "UPDATE" && message.body(kSdpType) == nullptr) {
        dialog_->refresh_target(message);
        Message response = response_to_change(message, 200);
        if (session_timer_.take_request(message, response)) {
            time_refresh();
        }
        request->respond(std::move(response));
    } else if (method == "INVITE" || method == "UPDATE") {
        take_offer(request);
    } else if (method != "INFO" && (method != "REFER" || side() == Side::phone)) {
        request->respond(refusal_of_method(message, side()));
    } else if (handlers_.on_request) {
        notify(handlers_.on_request, request);
    } else {
        request->respond(403, "the call has moved to another dialog");
    }
}

void Leg::take_bye(const Request& request) {
    request->respond(200);
    const std::string& tag = request->message().to.tag;
    if (tag == dialog_->local().tag || tag == answer_tag_) {
        log::info("the {} has hung up", to_string(side()));
        close();
        notify(handlers_.on_end);
    } else if (confirmed_) {
        parting_.set(kPartingTime);
    }
}

// A BYE with an earlier tag of ours ends either the call or only that early dialog. The peer's
// media shows which.
void Leg::on_parting() {
    if (context_.now() - media_->last_heard() > kPartingTime / 2) {
        log::info("the {} has hung up", to_string(side()));
        hang_up();
        notify(handlers_.on_end);
    }
}

void Leg::take_offer(const Request& request) {
    if (state_ != State::idle || !handlers_.on_asked) {
        // RFC 3261 14.2.
        const bool is_ours = state_ == State::asking || state_ == State::owing_answer;
        Message response = response_to(request->message(), is_ours ? 491 : 500);
        response.add("Retry-After", "2");
        return request->respond(std::move(response));
    }
    auto offer = sdp_in(request->message());
    if (!offer) {
        log::warning("the {}'s offer: {}", to_string(side()), offer.error().message);
        return request->respond(488, offer.error().message);
    }
    await_decision(request, *std::move(offer));
    if (has_offer_ && !media_->can_reach_peer()) {
        return refuse(488, "No Media That Can Be Relayed");
    }
    notify(handlers_.on_asked);
}

void Leg::await_decision(const Request& request, std::optional<SessionDescription> offer) {
    state_ = State::asked;
    request_ = request;
    earlier_terms_ = media_->terms();
    if (has_offer_ = offer.has_value(); offer) {
        media_->take(*std::move(offer));
    }
    if (request->message().method == "INVITE") {
        request->on_cancel = [this] { notify(handlers_.on_cancel); };
        request->respond(100);
    }
}

void Leg::progress(unsigned status, const SessionDescription* content) {
    if (side() == Side::network && request().lists("Require", "100rel")) {
        // One without SDP may be followed by the 2xx at any time (RFC 3262 3).
        // It would have to bring the offer if the INVITE has none, so then there is none (5).
        if (has_offer_ && !std::exchange(sent_reliably_, true)) {
            Message response = response_with(180, std::nullopt);
            response.add("Require", "100rel");
            response.add("RSeq", "1");
            request_->respond(std::move(response));
        }
        return;
    }
    // An offer counts only in a reliable response (RFC 3261 13.2.1).
    const auto sdp = content != nullptr && has_offer_ ? media_->answer(*content) : Error{};
    // Without early media, only a 180 makes the phone ring. With it, each response has the SDP.
    request_->respond(
        response_with(!sdp || status == 180 ? 180 : 183, sdp ? std::optional(*sdp) : std::nullopt));
}

Result<> Leg::accept(const SessionDescription& content) {
    // A repeat of the request may have come from elsewhere.
    follow(request_->flow());
    const auto sdp = has_offer_ ? media_->answer(content) : media_->offer(content);
    if (!sdp) {
        log::error("cannot answer the {}: {}", to_string(side()), sdp.error().message);
        refuse(500);
        return sdp.error();
    }
    dialog_->refresh_target(request());
    Message response = response_with(200, *sdp);
    if (session_timer_.take_request(request(), response)) {
        time_refresh();
    }
    if (response.method == "INVITE") {
        stop_accepting();
        accepted_ = request_;
        accepted_first_ = !confirmed_;
        accepted_->on_no_ack = [this] {
            log::warning("the {} has sent no ACK", to_string(side()));
            // It may be only the ACK that cannot find its way.
            if (accepted_first_ && context_.now() - media_->last_heard() > kTransactionTimeout) {
                stop_accepting();
                hang_up();
                return notify(handlers_.on_end);
            }
            take_ack({.sequence = accepted_->message().sequence});
        };
    }
    if (!std::exchange(confirmed_, true)) {
        answer_tag_ = dialog_->local().tag;
    }
    state_ = has_offer_ ? State::idle : State::awaiting_answer;
    std::exchange(request_, nullptr)->respond(std::move(response));
    return {};
}

void Leg::refuse(unsigned status, const std::string& reason) {
    Message response = dialog_->response(request(), status);
    if (!reason.empty()) {
        // A phone shows the phrase, and a PBX logs the warning.
        response.reason = reason;
        add_warning(response, reason);
    }
    std::exchange(request_, nullptr)->respond(std::move(response));
    media_->restore(earlier_terms_);
    state_ = State::idle;
    if (!confirmed_) {
        close();
    }
}

Message Leg::response_with(unsigned status, const std::optional<Body>& sdp) {
    // A caller heeds only the first answer of each dialog, so another must seem to be a fork's.
    const std::string text = sdp ? sdp->content : "";
    if (!confirmed_ && !early_sdp_.empty() && early_sdp_ != text) {
        dialog_->retag(request().to.tagged(context_.host.token()));
        claim();
    }
    early_sdp_ = text;
    Message response = response_to_change(request(), status);
    if (sdp) {
        response.bodies = {*sdp};
    }
    return response;
}

Message Leg::response_to_change(const Message& change, unsigned status) const {
    Message response = dialog_->response(change, status);
    if (side() == Side::network) {
        response.add("P-Access-Network-Info", context_.stack.access_network_info);
    }
    return response;
}

void Leg::take_ack(const Message& ack) {
    if (!accepted_ || accepted_->message().sequence != ack.sequence) {
        return;
    }
    stop_accepting();
    if (!ack.to.tag.empty() && ack.to.tag != dialog_->local().tag) {
        // Some phones keep the first tag that they saw, and would refuse a request with another.
        dialog_->retag(ack.to);
    }
    if (state_ != State::awaiting_answer) {
        return;
    }
    state_ = State::idle;
    // Even with no answer, media goes on where it went before.
    if (auto answer = sdp_in(ack); answer && *answer) {
        media_->take(**std::move(answer));
    } else {
        log::warning("the {}'s ACK: {}", to_string(side()),
                     answer ? "no SDP" : answer.error().message);
    }
    notify(handlers_.on_answer);
}

void Leg::stop_accepting() {
    if (const Request invite = std::exchange(accepted_, nullptr)) {
        invite->acknowledge();
    }
}

}  // namespace hrpd_sos::gateway
