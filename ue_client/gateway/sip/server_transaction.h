// A request that has come in, and our responses to it (RFC 3261 17.2, RFC 6026 7.1).
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>

#include "ue_client/gateway/sip/agenda.h"
#include "ue_client/gateway/sip/flow.h"
#include "ue_client/gateway/sip/message.h"

namespace hrpd_sos::gateway {

/// RFC 3261 17.1.1.1.
inline constexpr Duration kT1{500};
inline constexpr Duration kT2{4000};
inline constexpr Duration kTransactionTimeout = 64 * kT1;

class ServerTransaction {
public:
    enum class State : std::uint8_t {
        proceeding,
        /// An INVITE's final response is repeated until its ACK.
        awaiting_ack,
        /// Only repeats of the request are left to absorb.
        completed
    };

    /// `on_end` comes when there can be no more repeats.
    ServerTransaction(Agenda& agenda, Wire& wire, Message request, const Flow& flow,
                      Callback on_end);

    const Message& message() const { return request_; }
    const Flow& flow() const { return flow_; }
    bool is_answered() const { return state_ != State::proceeding; }
    bool is_accepted() const { return status_ >= 200 && status_ < 300; }

    /// Adds a To tag if there is none. Does nothing after a final response. A response with an
    /// RSeq is repeated until acknowledge() (RFC 3262 3), and any that rings once a minute.
    void respond(Message response);
    /// The explanation goes in a Warning header.
    void respond(unsigned status, std::string_view explanation = "");

    void take_repeat();
    /// The sender is at the far end of this flow now.
    void follow(const Flow& flow) { flow_ = flow; }
    /// Goes on from another port.
    void move_to(const Port& port);
    /// For the ACK, or the PRACK.
    void acknowledge();
    void take_cancel(ServerTransaction& cancellation);

    /// An INVITE has been cancelled before its final response.
    Callback on_cancel;
    /// A 2xx has been repeated in vain.
    Callback on_no_ack;

private:
    void remind();
    void repeat();
    void expire();

    Wire& wire_;
    Message request_;
    Flow flow_;
    Callback on_end_;
    State state_ = State::proceeding;
    unsigned status_ = 0;
    std::string to_tag_;
    std::string response_;
    Duration pause_{};
    Alarm repeater_;
    Alarm expiry_;
};

using Request = std::shared_ptr<ServerTransaction>;

}  // namespace hrpd_sos::gateway
