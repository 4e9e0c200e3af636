#include "ue_client/gateway/call/invitation.h"

#include "ue_client/gateway/media/negotiation.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

Message identified(Message invite, Wire& wire, const std::string& mark) {
    invite.from = invite.from.tagged(wire.token());
    invite.call_id = wire.token() + (mark.empty() ? wire.token() : mark);
    return invite;
}

bool has_offer(const MediaEnd::Terms& terms) {
    return !terms.told.media.empty();
}

}  // namespace

Invitation::Invitation(const Context& context, const Flow& flow, Message invite,
                       Introduction introduction, Lease line)
    : context_(context),
      invite_(identified(std::move(invite), context.host, introduction.mark)),
      dialog_(std::make_shared<Dialog>(Dialog::calling(invite_, flow, std::move(introduction)))),
      media_(std::make_unique<MediaEnd>(context.host, flow, context.host.token())),
      line_(std::move(line)),
      keep_alive_(context.stack, dialog_) {}

Result<> Invitation::send(const SessionDescription* offer, Handlers handlers) {
    Message request = dialog_->request("INVITE");
    request.headers.insert(request.headers.begin(), invite_.headers.begin(), invite_.headers.end());
    request.bodies = std::move(invite_.bodies);
    if (offer != nullptr) {
        auto sdp = media_->offer(*offer);
        if (!sdp) {
            return sdp.error();
        }
        request.bodies.insert(request.bodies.begin(), *std::move(sdp));
    }
    first_terms_ = media_->terms();
    handlers_ = std::move(handlers);
    Stack& stack = context_.stack;
    claim_ = stack.claim(dialog_->flow().side(), dialog_->call_id(), dialog_->local().tag,
                         {.on_request = [this](const Request& one) { take_request(one); },
                          .on_stray_acceptance = [this](const Message& response,
                                                        const Flow&) { take_answer(response); }});
    errand_ = Errand(stack, dialog_, std::move(request),
                     {[this](const auto& response) { on_response(response); },
                      [this] { notify(handlers_.on_unreachable); }});
    return {};
}

const SessionDescription* Invitation::early_media() const {
    return has_offer(first_terms_) && media_->theirs().has_relayable_media() ? &media_->theirs()
                                                                             : nullptr;
}

void Invitation::on_response(const std::optional<Message>& response) {
    if (!response || response->status >= 300) {
        notify(handlers_.on_failure, response);
    } else if (response->status == 100) {
        notify(handlers_.on_progress, 100);
    } else if (response->is_provisional()) {
        take_progress(*response);
    } else {
        take_answer(*response);
    }
}

Invitation::Fork& Invitation::fork_of(const Message& response) {
    if (std::exchange(sequence_, response.sequence) != response.sequence) {
        forks_.clear();
    }
    Fork& fork = forks_[response.to.tag];
    if (!fork.dialog) {
        fork.dialog = std::make_shared<Dialog>(dialog_->fork(response));
    }
    return fork;
}

void Invitation::take_progress(const Message& response) {
    if (forks_.size() >= kMaxForks && !forks_.contains(response.to.tag)) {
        return;
    }
    Fork& fork = fork_of(response);
    auto prack = fork.dialog->prack(response);
    const bool had_terms = fork.terms.has_value();
    // An offer counts only in a reliable response (RFC 3261 13.2.1).
    if (prack || has_offer(first_terms_)) {
        take_sdp(fork, response);
    }
    if (prack) {
        if (fork.terms && !had_terms && !has_offer(first_terms_)) {
            // The caller has yet to say what it can do, but the answer is due now (RFC 3262 5).
            if (const auto sdp = media_->answer(mirrored(media_->theirs()))) {
                prack->bodies = {*sdp};
                fork.terms = media_->terms();
            }
        }
        Errand(context_.stack, fork.dialog, *std::move(prack), {}).detach();
    }
    notify(handlers_.on_progress, response.status);
}

void Invitation::take_answer(const Message& response) {
    Fork& fork = fork_of(response);
    fork.dialog->confirm(response);
    if (fork.is_turned_down) {
        return turn_down(context_.stack, *fork.dialog, errand_.request());
    }
    take_sdp(fork, response);
    if (!fork.terms) {
        fork.is_turned_down = true;
        log::warning("an answer from the {} has no audio that the call can use",
                     to_string(dialog_->flow().side()));
        turn_down(context_.stack, *fork.dialog, errand_.request());
        return handlers_.on_useless_answer
                   ? notify(handlers_.on_useless_answer)
                   : notify(handlers_.on_failure, response_to(errand_.request(), 488));
    }
    media_->restore(*fork.terms);
    claim_.reset();
    auto leg = std::make_unique<Leg>(context_, *fork.dialog, std::move(media_), line_);
    leg->take_acceptance(errand_.request(), response, !has_offer(*fork.terms));
    notify(handlers_.on_answer, std::move(leg));
}

void Invitation::take_sdp(Fork& fork, const Message& response) {
    const Body* body = response.body(kSdpType);
    if (body == nullptr || std::exchange(fork.sdp, body->content) == body->content) {
        return;
    }
    auto description = SessionDescription::parse(body->content);
    if (!description) {
        return log::warning("the {} to the INVITE: {}", response.status,
                            description.error().message);
    }
    const MediaEnd::Terms before = media_->terms();
    media_->restore(fork.terms.value_or(first_terms_));
    media_->take(*std::move(description));
    if (has_offer(media_->terms()) ? media_->has_usable_answer() : media_->can_reach_peer()) {
        fork.terms = media_->terms();
        early_dialog_ = fork.dialog;
    } else {
        fork.terms.reset();
        media_->restore(before);
    }
}

void Invitation::take_request(const Request& request) {
    const Message& message = request->message();
    const auto fork = forks_.find(message.from.tag);
    if (message.method == "BYE") {
        // It has answered and hung up, and its 2xx is lost or late.
        request->respond(200);
        notify(handlers_.on_failure, response_to(errand_.request(), 480));
    } else if (fork == forks_.end() || message.method == "INVITE" || message.method == "REFER") {
        // Its response is lost or late, and a 481 would make it hang up.
        Message response = response_to(message, 500);
        response.add("Retry-After", "1");
        request->respond(std::move(response));
    } else if (!fork->second.dialog->take_in_order(message)) {
        request->respond(500, "the CSeq is out of order");
    } else if (message.method == "UPDATE") {
        take_update(fork->second, request);
    } else if (message.method == "INFO" || message.method == "OPTIONS") {
        request->respond(200);
    } else {
        request->respond(refusal_of_method(message, request->flow().side()));
    }
}

// RFC 3311 5.2. The caller cannot be asked before the answer, so its first offer speaks for it.
void Invitation::take_update(Fork& fork, const Request& request) {
    auto offer = sdp_in(request->message());
    if (!offer) {
        return request->respond(488, offer.error().message);
    }
    Message response = fork.dialog->response(request->message(), 200);
    const bool changes_media = offer->has_value();
    if (changes_media) {
        const MediaEnd::Terms before = media_->terms();
        media_->restore(fork.terms.value_or(first_terms_));
        media_->take(**std::move(offer));
        const auto answer =
            media_->answer_for(has_offer(first_terms_) ? first_terms_.told : media_->theirs());
        if (!answer) {
            media_->restore(before);
            return request->respond(488, answer.error().message);
        }
        fork.terms = media_->terms();
        response.bodies = {*answer};
    }
    fork.dialog->refresh_target(request->message());
    request->respond(std::move(response));
    if (changes_media) {
        notify(handlers_.on_progress, 183);
    }
}

}  // namespace hrpd_sos::gateway
