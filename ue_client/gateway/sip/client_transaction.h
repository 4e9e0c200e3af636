// A request that we have sent, until its final response (RFC 3261 17.1).
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "ue_client/gateway/sip/server_transaction.h"

namespace hrpd_sos::gateway {

/// Gets each provisional response and one final response. Nothing in its place means silence.
using OnResponse = std::function<void(const std::optional<Message>&)>;

/// Each may be empty.
struct Observer {
    OnResponse on_response;
    /// The peer cannot be reached, or no longer responds to an INVITE. The transaction goes on.
    Callback on_unreachable;
};

/// The Via for a message of ours.
std::string via_for(const Flow& flow, const std::string& branch);

/// Beyond RFC 3261, it repeats a request whose connection has broken, and now and then an INVITE
/// that is proceeding. That brings back a lost 180, and a call that a restarted proxy has
/// forgotten.
class ClientTransaction : public std::enable_shared_from_this<ClientTransaction> {
public:
    enum class State : std::uint8_t {
        /// Nothing has been heard.
        calling,
        proceeding,
        /// A proceeding INVITE is being repeated.
        checking,
        /// An INVITE is no longer wanted, but nothing has been heard, so its CANCEL must wait.
        withdrawn,
        cancelled,
        /// An INVITE has been refused, and repeats of the refusal get the ACK again.
        completed,
        terminated
    };

    struct Handlers {
        Observer observer;
        /// Sends a CANCEL in a transaction of its own.
        std::function<void(const Flow&, const Message&)> send_cancel;
        Callback on_end;
    };

    /// Sends `request`, which has its Via. No handler is called before it returns.
    ClientTransaction(Agenda& agenda, Wire& wire, const Flow& flow, Message request,
                      Handlers handlers);

    State state() const { return state_; }
    const Flow& flow() const { return flow_; }
    const Message& request() const { return request_; }

    /// False for a 2xx to an INVITE that nobody is waiting for.
    bool receive(const Message& response);
    /// Its connection has failed or closed, or ICMP says that its datagrams are not delivered.
    void on_broken();
    /// Goes on from another port, with the same Via.
    void move_to(const Port& port);

    /// Cancels an INVITE. A 2xx that crosses the CANCEL is still reported.
    void cancel();
    /// The same, but nothing more is reported. Another request is no longer repeated.
    void abandon();

private:
    bool is_invite() const { return request_.method == "INVITE"; }
    void transmit();
    void repeat();
    void expire();
    void proceed(unsigned status);
    void start_checking();
    void send_cancel();
    Message sibling(const char* method) const;
    void terminate();

    Wire& wire_;
    Flow flow_;
    Message request_;
    Handlers handlers_;
    State state_ = State::calling;
    /// What is repeated: the request, or in the end the ACK.
    std::string text_;
    Duration pause_ = kT1;
    bool rings_ = false;
    Alarm repeater_;
    Alarm expiry_;
};

}  // namespace hrpd_sos::gateway
