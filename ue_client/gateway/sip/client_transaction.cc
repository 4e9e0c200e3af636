#include "ue_client/gateway/sip/client_transaction.h"

#include <algorithm>

namespace hrpd_sos::gateway {
namespace {

using std::chrono::seconds;

/// How long a proceeding INVITE may be quiet. A callee that rings responds again each minute
/// (RFC 3261 13.3.1.1).
constexpr Duration kQuietAfterTrying = seconds(6);
constexpr Duration kQuietAfterRinging = seconds(70);
/// A peer that has ignored the repeats for this long is reported.
constexpr Duration kCheckTime = seconds(16);

}  // namespace

std::string via_for(const Flow& flow, const std::string& branch) {
    return std::string(flow.is_tcp() ? "SIP/2.0/TCP " : "SIP/2.0/UDP ") +
           flow.port.endpoint().to_string() + ";branch=" + branch + ";rport";
}

ClientTransaction::ClientTransaction(Agenda& agenda, Wire& wire, const Flow& flow, Message request,
                                     Handlers handlers)
    : wire_(wire),
      flow_(flow),
      request_(std::move(request)),
      handlers_(std::move(handlers)),
      text_(request_.to_text()),
      repeater_(agenda, [this] { repeat(); }),
      expiry_(agenda, [this] { expire(); }) {
    expiry_.set(kTransactionTimeout);
    transmit();
}

bool ClientTransaction::receive(const Message& response) {
    const auto self = shared_from_this();
    const bool accepts_invite = is_invite() && response.is_success();
    if (state_ == State::completed || state_ == State::terminated) {
        if (state_ == State::completed && response.status >= 300) {
            wire_.send(flow_, text_);
        }
        return !accepts_invite;
    }
    if (response.is_provisional()) {
        proceed(response.status);
        notify(handlers_.observer.on_response, response);
        return true;
    }
    const Observer observer = std::exchange(handlers_.observer, {});
    if (is_invite() && !accepts_invite) {
        Message ack = sibling("ACK");
        ack.to = response.to;
        wire_.send(flow_, text_ = ack.to_text());
        state_ = State::completed;
        repeater_.clear();
        expiry_.set(kTransactionTimeout);
    } else {
        terminate();
    }
    notify(observer.on_response, response);
    return observer.on_response || !accepts_invite;
}

void ClientTransaction::on_broken() {
    const auto self = shared_from_this();
    if (state_ == State::proceeding && is_invite()) {
        start_checking();
    } else if (state_ == State::calling || state_ == State::proceeding ||
               state_ == State::checking) {
        if (!repeater_.is_set()) {
            repeater_.set(pause_);
        }
        if (state_ == State::calling) {
            notify(handlers_.observer.on_unreachable);
        }
    }
}

void ClientTransaction::move_to(const Port& port) {
    flow_.port = port;
    if (state_ == State::cancelled) {
        send_cancel();
    } else if (!is_invite()) {
        transmit();
    }
}

void ClientTransaction::cancel() {
    if (!is_invite()) {
        return;
    }
    if (state_ == State::calling) {
        // RFC 3261 9.1 keeps a CANCEL from overtaking its INVITE. But the responses may have been
        // lost while a callee rings, so one is sent after all when the INVITE must have arrived.
        state_ = State::withdrawn;
        repeater_.set(kT2);
    } else if (state_ == State::proceeding || state_ == State::checking) {
        state_ = State::cancelled;
        send_cancel();
    }
}

void ClientTransaction::abandon() {
    handlers_.observer = {};
    if (is_invite()) {
        cancel();
    } else {
        terminate();
    }
}

void ClientTransaction::transmit() {
    wire_.send(flow_, text_);
    if (!flow_.is_tcp()) {
        repeater_.set(pause_);
    }
}

void ClientTransaction::repeat() {
    if (state_ == State::withdrawn) {
        send_cancel();
    } else if (state_ == State::proceeding && is_invite()) {
        start_checking();
    } else {
        pause_ = std::min(2 * pause_, kT2);
        transmit();
    }
}

void ClientTransaction::expire() {
    const auto self = shared_from_this();
    if (state_ == State::checking) {
        return notify(handlers_.observer.on_unreachable);
    }
    const Observer observer = std::exchange(handlers_.observer, {});
    terminate();
    notify(observer.on_response, std::nullopt);
}

void ClientTransaction::proceed(unsigned status) {
    if (state_ == State::withdrawn) {
        state_ = State::cancelled;
        send_cancel();
    } else if (state_ != State::cancelled) {
        state_ = State::proceeding;
        if (is_invite()) {
            rings_ = rings_ || status > 100;
            expiry_.clear();
            repeater_.set(rings_ ? kQuietAfterRinging : kQuietAfterTrying);
        }
    }
}

void ClientTransaction::start_checking() {
    state_ = State::checking;
    pause_ = kT1;
    expiry_.set(kCheckTime);
    transmit();
}

void ClientTransaction::send_cancel() {
    repeater_.clear();
    expiry_.set(kTransactionTimeout);
    handlers_.send_cancel(flow_, sibling("CANCEL"));
}

// RFC 3261 9.1 and 17.1.1.3.
Message ClientTransaction::sibling(const char* method) const {
    Message message = request_;
    message.method = method;
    message.bodies.clear();
    std::erase_if(message.headers, [](const Header& header) { return header.name != "Route"; });
    return message;
}

void ClientTransaction::terminate() {
    repeater_.clear();
    expiry_.clear();
    if (std::exchange(state_, State::terminated) != State::terminated) {
        notify(handlers_.on_end);
    }
}

}  // namespace hrpd_sos::gateway
