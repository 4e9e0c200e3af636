#include "ue_client/gateway/sip/server_transaction.h"

#include <algorithm>

namespace hrpd_sos::gateway {
namespace {

/// A proxy gives up an INVITE that has had no response for a while, so there is one in each minute
/// (RFC 3261 13.3.1.1).
constexpr Duration kReminderPause{55000};

}  // namespace

ServerTransaction::ServerTransaction(Agenda& agenda, Wire& wire, Message request, const Flow& flow,
                                     Callback on_end)
    : wire_(wire),
      request_(std::move(request)),
      flow_(flow),
      on_end_(std::move(on_end)),
      repeater_(agenda, [this] { repeat(); }),
      expiry_(agenda, [this] { expire(); }) {}

void ServerTransaction::respond(Message response) {
    if (is_answered()) {
        return;
    }
    if (response.status > 100) {
        if (response.to.tag.empty()) {
            response.to = response.to.tagged(to_tag_.empty() ? wire_.token() : to_tag_);
        }
        to_tag_ = response.to.tag;
    }
    status_ = response.status;
    response_ = response.to_text();
    wire_.send(flow_, response_);

    bool repeats = !response.value("RSeq").empty();
    if (!response.is_provisional()) {
        state_ = request_.method == "INVITE" ? State::awaiting_ack : State::completed;
        // A 2xx may cross UDP further on (RFC 3261 13.3.1.4).
        repeats = state_ == State::awaiting_ack && (is_accepted() || !flow_.is_tcp());
        on_cancel = nullptr;
        expiry_.set(kTransactionTimeout);
    }
    remind();
    if (repeats) {
        repeater_.set(pause_ = kT1);
    }
}

void ServerTransaction::respond(unsigned status, std::string_view explanation) {
    Message response = response_to(request_, status);
    if (!explanation.empty()) {
        add_warning(response, explanation);
    }
    respond(std::move(response));
}

void ServerTransaction::take_repeat() {
    const bool acknowledged = request_.method == "INVITE" && state_ == State::completed;
    if (!response_.empty() && !acknowledged) {
        wire_.send(flow_, response_);
    }
}

void ServerTransaction::move_to(const Port& port) {
    flow_.port = port;
    if (state_ == State::awaiting_ack) {
        take_repeat();
    }
}

void ServerTransaction::acknowledge() {
    remind();
    on_no_ack = nullptr;
    if (state_ == State::awaiting_ack) {
        state_ = State::completed;
    }
}

void ServerTransaction::take_cancel(ServerTransaction& cancellation) {
    cancellation.to_tag_ = to_tag_;
    cancellation.respond(200);
    notify(on_cancel);
}

void ServerTransaction::remind() {
    repeater_.clear();
    if (state_ == State::proceeding && status_ > 100) {
        repeater_.set(pause_ = kReminderPause);
    }
}

void ServerTransaction::repeat() {
    wire_.send(flow_, response_);
    repeater_.set(pause_ = std::max(pause_, std::min(2 * pause_, kT2)));
}

void ServerTransaction::expire() {
    const Callback on_end = on_end_;
    const Callback complain = on_no_ack;
    acknowledge();
    notify(complain);
    on_end();
}

}  // namespace hrpd_sos::gateway
