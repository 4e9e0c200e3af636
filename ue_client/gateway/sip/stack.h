// Sorts the messages that arrive into transactions and dialogs, and starts new transactions.
#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ue_client/gateway/sip/client_transaction.h"
#include "ue_client/gateway/sip/digest.h"
#include "ue_client/gateway/sip/framer.h"

namespace hrpd_sos::gateway {

/// Whoever gets the messages that belong to no transaction yet.
struct Recipient {
    /// Any new request but ACK and CANCEL.
    std::function<void(const Request&)> on_request;
    /// The ACK for a 2xx.
    std::function<void(const Message&)> on_ack;
    /// A 2xx to an INVITE of ours that is a repeat, comes too late, or is from a second fork.
    std::function<void(const Message&, const Flow&)> on_stray_acceptance;
};

/// Messages come to its holder for as long as it is kept.
using Claim = std::shared_ptr<void>;

class Stack {
public:
    /// An answered transaction stays for up to 32 s to absorb repeats. Past this many of one kind,
    /// the oldest go sooner.
    static constexpr std::size_t kMaxKept = 128;

    /// `fallback` gets what no dialog has claimed.
    Stack(Wire& its_wire, Recipient fallback);

    void receive(const Frame& frame, Flow flow);
    void on_connected(const Flow& flow);
    void on_broken(const Flow& flow);

    /// Sends a request in a new transaction.
    std::shared_ptr<ClientTransaction> send(Flow flow, Message request, Observer observer);
    /// The text of an ACK for a 2xx, which has no transaction.
    std::string ack_text(const Flow& flow, Message ack);
    /// Lets the transactions of one port go on from another.
    void move_transactions(const Port& from, const Port& to);
    /// Until this, new requests for that port leave from the other too.
    void end_move(const Port& from) { moves_.erase(from.id); }

    /// For the messages of the dialogs that have this Call-ID, and this tag at our end.
    [[nodiscard]] Claim claim(Side side, const std::string& call_id, const std::string& tag,
                              Recipient recipient);
    /// Connects a TCP flow, and tells whether that has worked.
    [[nodiscard]] Claim connect(const Flow& flow, std::function<void(bool)> on_outcome);
    /// Drops a connection. A CANCEL, a BYE or a proceeding INVITE is repeated on a new one.
    void replace_connection(const Flow& flow);

    /// How many transactions and claims there are.
    std::size_t size() const {
        return servers_.size() + clients_.size() + recipients_.size() + moves_.size();
    }

    Agenda agenda;
    Wire& wire;
    std::optional<Credentials> credentials;
    /// The P-Access-Network-Info for all that goes to the network.
    std::string access_network_info;

private:
    template <typename Transaction>
    struct Entry {
        std::string key;
        std::shared_ptr<Transaction> transaction;
    };
    /// Oldest first.
    template <typename Transaction>
    using Table = std::deque<Entry<Transaction>>;

    struct Connecting {
        Flow flow;
        std::function<void(bool)> on_outcome;
    };

    void receive_request(Message request, const Flow& flow);
    void receive_response(const Message& response, const Flow& flow);
    void refuse(const Message& message, const Flow& flow, unsigned status, const Error& fault);
    const Recipient& recipient_of(const Message& message, Side side) const;
    void add_via(Message& request, const Flow& flow);
    std::shared_ptr<ClientTransaction> start(const Flow& flow, Message request, Observer observer);
    void report_connection(const Flow& flow, bool connected);

    Recipient fallback_;
    /// Shows which responses are to our own requests, even when their transaction has gone.
    std::string branch_prefix_;
    std::map<PortId, Port> moves_;
    std::multimap<std::string, Recipient> recipients_;
    std::vector<std::weak_ptr<Connecting>> connecting_;
    Table<ServerTransaction> servers_;
    Table<ClientTransaction> clients_;
};

}  // namespace hrpd_sos::gateway
