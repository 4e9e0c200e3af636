// A leg's life, and the exchanges that we begin. leg_asked.cc has those that the peer begins.
#include "ue_client/gateway/call/leg.h"

#include <algorithm>

#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

constexpr Duration kShortestPause{2000};
constexpr Duration kLongestPause{64000};

void say_goodbye(Stack& stack, const std::shared_ptr<Dialog>& dialog) {
    Errand(stack, dialog, dialog->request("BYE"), {}).detach();
}

/// A caller whose 2xx is still on its way refuses a BYE, so there is another after its ACK.
void say_goodbye_after_ack(Stack& stack, const std::shared_ptr<Dialog>& dialog,
                           const Request& invite) {
    const Claim claim =
        stack.claim(invite->flow().side(), dialog->call_id(), dialog->local().tag,
                    {.on_request = [](const Request& request) { request->respond(481); },
                     .on_ack =
                         [&stack, dialog, weak = std::weak_ptr(invite)](const Message&) {
                             say_goodbye(stack, dialog);
                             if (const Request accepted = weak.lock()) {
                                 accepted->acknowledge();
                             }
                         }});
    invite->on_no_ack = [claim] {};
}

}  // namespace

Leg::Leg(const Context& context, const Dialog& dialog, std::unique_ptr<MediaEnd> media, Lease line)
    : context_(context),
      dialog_(std::make_shared<Dialog>(dialog)),
      media_(std::move(media)),
      line_(std::move(line)),
      keep_alive_(context.stack, dialog_),
      // A re-INVITE that stays unanswered would block all later ones.
      patience_(context.agenda(), [this] { cancel(); }),
      parting_(context.agenda(), [this] { on_parting(); }),
      refresher_(context.agenda(), [this] { refresh(); }) {
    claim();
}

Leg::~Leg() {
    stop_accepting();
    if (request_) {
        request_->on_cancel = nullptr;
    }
}

void Leg::take_acceptance(const Message& invite, const Message& response, bool owes_answer) {
    confirmed_ = true;
    session_timer_.take_response(response);
    time_refresh();
    state_ = owes_answer ? State::owing_answer : State::idle;
    if (invite.method == "INVITE") {
        ack_ = dialog_->ack(invite);
        ack_text_.clear();
        if (!owes_answer) {
            acknowledge({});
        }
    }
}

void Leg::ask(const std::string& method, const SessionDescription* content, OnOutcome on_outcome) {
    earlier_terms_ = media_->terms();
    Message request = dialog_->request(method);
    if (has_offer_ = content != nullptr; has_offer_) {
        auto sdp = media_->offer(*content);
        if (!sdp) {
            log::error("cannot make an offer to the {}: {}", to_string(side()),
                       sdp.error().message);
            return on_outcome(500);
        }
        request.bodies = {*std::move(sdp)};
    }
    session_timer_.add_to(request);
    state_ = State::asking;
    on_outcome_ = std::move(on_outcome);
    errand_ = Errand(context_.stack, dialog_, std::move(request), {[this](const auto& response) {
                         response && response->is_provisional() ? take_progress(*response)
                                                                : take_outcome(response);
                     }});
    patience_.set(kTransactionTimeout);
}

void Leg::take_progress(const Message& response) {
    auto prack = dialog_->prack(response);
    if (!prack) {
        return;
    }
    if (auto sdp = sdp_in(response); sdp && *sdp) {
        media_->take(**std::move(sdp));
        // An offer needs its answer now (RFC 3262 5), so what the other side last said must do.
        if (!std::exchange(has_offer_, true)) {
            const auto answer = media_->answer_for(earlier_terms_.told);
            prack->bodies = answer ? std::vector{*answer} : std::vector<Body>();
        }
    }
    Errand(context_.stack, dialog_, *std::move(prack), {}).detach();
}

void Leg::take_outcome(const std::optional<Message>& response) {
    patience_.clear();
    state_ = State::idle;
    unsigned status = response ? response->status : kSilence;
    if (response && response->is_success()) {
        dialog_->refresh_target(*response);
        // Without SDP that can be read, what the peer said before still stands.
        if (auto sdp = sdp_in(*response); sdp && *sdp) {
            media_->take(**std::move(sdp));
        }
        const bool is_offer = !has_offer_ && response->method == "INVITE";
        const bool usable = has_offer_ ? media_->has_usable_answer() : media_->can_reach_peer();
        take_acceptance(errand_.request(), *response, is_offer && usable);
        status = usable ? 200 : 488;
    }
    if (status != 200) {
        // A failed change leaves the call as it was (RFC 3261 14.1).
        media_->restore(earlier_terms_);
    }
    const OnOutcome on_outcome = std::exchange(on_outcome_, nullptr);
    const Callback on_end = status == 481 ? handlers_.on_end : nullptr;
    if (status == 481) {
        log::info("the {} no longer knows the call", to_string(side()));
        close();
    }
    notify(on_outcome, status);
    notify(on_end);
}

void Leg::complete(const SessionDescription& content) {
    const auto sdp = media_->answer(content);
    acknowledge(sdp ? std::vector{*sdp} : std::vector<Body>());
    state_ = State::idle;
}

void Leg::acknowledge(std::vector<Body> bodies) {
    ack_.bodies = std::move(bodies);
    ack_text_ = context_.stack.ack_text(dialog_->flow(), ack_);
    context_.stack.wire.send(dialog_->flow(), ack_text_);
}

void Leg::take_stray_acceptance(const Message& response, const Flow& flow) {
    Stack& stack = context_.stack;
    if (response.to.tag != dialog_->remote_tag()) {
        turn_down(stack, response, flow);
    } else if (response.sequence != ack_.sequence) {
        stack.wire.send(dialog_->flow(), stack.ack_text(dialog_->flow(), dialog_->ack(response)));
    } else if (!ack_text_.empty()) {
        stack.wire.send(dialog_->flow(), ack_text_);
    }
}

void Leg::interrupt() {
    switch (state_) {
    case State::asked:
        return refuse(491);
    case State::owing_answer:
        return complete(media_->terms().told);
    case State::asking:
        errand_ = {};
        return take_outcome(Message{.status = 491});
    case State::awaiting_answer:
        state_ = State::idle;
        return;
    case State::idle:
    case State::ended:
        return;
    }
}

void Leg::move_to(Lease line, const Flow& flow) {
    interrupt();
    if (accepted_) {
        // Its ACK goes to the old address.
        accepted_->on_no_ack = nullptr;
    }
    line_ = std::move(line);
    dialog_->move_to(flow);
    media_->move_to(flow);
    if (!ack_text_.empty()) {
        // If it was lost, the repeats of its 2xx have gone to the old address.
        acknowledge(ack_.bodies);
    }
}

void Leg::follow(const Flow& flow) {
    if (side() == Side::network) {
        return;
    }
    dialog_->move_to(flow);
    media_->move_to(flow);
    // Otherwise a response goes the way that its request came, which may be through a proxy.
    for (const Request& open : {request_, accepted_}) {
        if (open && open->flow().is_tcp() && !context_.host.is_connected(open->flow())) {
            open->follow(flow);
        }
    }
}

void Leg::hang_up() {
    if (state_ == State::ended) {
        return;
    }
    if (!confirmed_) {
        return refuse(503);
    }
    if (state_ == State::owing_answer) {
        acknowledge({});
    }
    const Request unacknowledged = accepted_first_ ? std::exchange(accepted_, nullptr) : nullptr;
    close();
    say_goodbye(context_.stack, dialog_);
    if (unacknowledged) {
        say_goodbye_after_ack(context_.stack, dialog_, unacknowledged);
    }
}

void Leg::time_refresh() {
    pause_after_failure_ = {};
    if (const auto delay = session_timer_.refresh_delay()) {
        refresher_.set(*delay);
    }
}

void Leg::refresh() {
    if (state_ != State::idle) {
        return refresher_.set(kShortestPause);
    }
    // An UPDATE that has failed may be one that a proxy does not pass on.
    const bool by_update = dialog_->peer_takes_update() && pause_after_failure_ == Duration();
    const SessionDescription told = media_->terms().told;
    ask(by_update ? "UPDATE" : "INVITE", by_update ? nullptr : &told,
        [this, by_update](unsigned status) { on_refreshed(status, by_update); });
}

void Leg::on_refreshed(unsigned status, bool by_update) {
    if (state_ == State::ended) {
        return;
    }
    if (status == 200) {
        return notify(by_update ? nullptr : handlers_.on_answer);
    }
    // RFC 4028 10 would end the call in any case, but not while the caller hears the far end.
    if ((status == kSilence || status == 408) &&
        context_.now() - media_->last_heard() > kTransactionTimeout) {
        log::warning("the {} has gone silent, and has not answered a refresh", to_string(side()));
        hang_up();
        return notify(handlers_.on_end);
    }
    pause_after_failure_ = std::clamp(2 * pause_after_failure_, kShortestPause, kLongestPause);
    refresher_.set(pause_after_failure_);
}

void Leg::close() {
    if (state_ == State::asked) {
        request_->respond(dialog_->response(request_->message(), 487));
    }
    state_ = State::ended;
    stop_accepting();
    errand_ = {};
    on_outcome_ = nullptr;
    claims_.clear();
    keep_alive_.stop();
    patience_.clear();
    parting_.clear();
    refresher_.clear();
}

}  // namespace hrpd_sos::gateway
