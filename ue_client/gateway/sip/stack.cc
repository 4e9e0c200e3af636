#include "ue_client/gateway/sip/stack.h"

#include <algorithm>

#include "ue_client/gateway/sip/parser.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

/// More than RFC 3261 17.2.3 asks for, so that it also serves a peer that sends no branch.
std::string server_key(const Message& request, std::string_view method, const Flow& flow) {
    return fmt::format("{} {} {} {} {} {}", request.branch, method, request.sequence,
                       request.from.tag, request.call_id, to_string(flow.side()));
}

std::string client_key(const Message& message) {
    return message.branch + ' ' + message.method;
}

std::string dialog_key(Side side, const std::string& call_id, const std::string& tag) {
    return fmt::format("{} {} {}", to_string(side), tag, call_id);
}

template <typename Table>
auto find(const Table& table, const std::string& key) {
    const auto found = std::ranges::find(table, key, &Table::value_type::key);
    return found == table.end() ? nullptr : found->transaction;
}

template <typename Table>
Callback remover(Table& table, const std::string& key) {
    return [&table, key] {
        std::erase_if(table, [&](const auto& entry) { return entry.key == key; });
    };
}

bool is_spent(const ServerTransaction& transaction) {
    return transaction.is_answered();
}

bool is_spent(const ClientTransaction& transaction) {
    return transaction.state() == ClientTransaction::State::completed;
}

template <typename Table>
void make_room(Table& table) {
    while (table.size() >= Stack::kMaxKept) {
        const auto oldest = std::ranges::find_if(
            table, [](const auto& entry) { return is_spent(*entry.transaction); });
        if (oldest == table.end()) {
            return;
        }
        table.erase(oldest);
    }
}

}  // namespace

Stack::Stack(Wire& its_wire, Recipient fallback)
    : wire(its_wire),
      fallback_(std::move(fallback)),
      branch_prefix_("z9hG4bK" + wire.token().substr(0, 8)) {}

void Stack::receive(const Frame& frame, Flow flow) {
    Parsed parsed = parse_message(frame.text, flow.remote);
    Message& message = parsed.message;
    // RFC 3261 18.2.2. But a phone behind a NAT gets nothing at its Via's port, so it gets a copy.
    if (message.is_request() && (flow.is_tcp() || !parsed.symmetric)) {
        const bool may_have_nat = parsed.is_translated && flow.side() == Side::phone;
        (flow.is_tcp() || may_have_nat ? flow.listening_port : flow.remote.port) = parsed.via_port;
    }

    if (frame.kind == Frame::Kind::too_large || frame.text.size() > kMaxMessageSize) {
        refuse(message, flow, 513, {fmt::format("it has more than {} octets", kMaxMessageSize)});
    } else if (frame.kind == Frame::Kind::endless) {
        refuse(message, flow, 400, {"the Content-Length header is malformed"});
    } else if (parsed.fault) {
        refuse(message, flow, 400, *parsed.fault);
    } else if (message.is_request()) {
        log::debug("{} from {}", message.method, flow.remote.to_string());
        receive_request(std::move(message), flow);
    } else {
        log::debug("{} for {} from {}", message.status, message.method, flow.remote.to_string());
        receive_response(message, flow);
    }
}

void Stack::on_connected(const Flow& flow) {
    report_connection(flow, true);
}

void Stack::on_broken(const Flow& flow) {
    // A copy, since a failure may start new transactions.
    for (const auto& entry : Table<ClientTransaction>(clients_)) {
        if (entry.transaction->flow().is_same_as(flow)) {
            entry.transaction->on_broken();
        }
    }
    report_connection(flow, false);
}

std::shared_ptr<ClientTransaction> Stack::send(Flow flow, Message request, Observer observer) {
    if (const auto move = moves_.find(flow.port.id);
        move != moves_.end() &&
        move->second.origin.address.family() == flow.remote.address.family()) {
        flow.port = move->second;
    }
    add_via(request, flow);
    if (flow.side() == Side::network) {
        request.set("P-Access-Network-Info", access_network_info);
    }
    return start(flow, std::move(request), std::move(observer));
}

std::string Stack::ack_text(const Flow& flow, Message ack) {
    add_via(ack, flow);
    return ack.to_text();
}

void Stack::move_transactions(const Port& from, const Port& to) {
    const auto move = [&](const auto& table) {
        for (const auto& entry : table) {
            const Flow& flow = entry.transaction->flow();
            if (flow.port.id == from.id &&
                flow.remote.address.family() == to.origin.address.family()) {
                entry.transaction->move_to(to);
            }
        }
    };
    move(Table<ClientTransaction>(clients_));  // A copy, since a move may send a CANCEL.
    move(servers_);
    moves_[from.id] = to;
}

Claim Stack::claim(Side side, const std::string& call_id, const std::string& tag,
                   Recipient recipient) {
    const auto place = recipients_.emplace(dialog_key(side, call_id, tag), std::move(recipient));
    return {&place->second, [this, place](void*) { recipients_.erase(place); }};
}

Claim Stack::connect(const Flow& flow, std::function<void(bool)> on_outcome) {
    auto waiter = std::make_shared<Connecting>(Connecting{flow, std::move(on_outcome)});
    std::erase_if(connecting_, [](const auto& other) { return other.expired(); });
    connecting_.push_back(waiter);
    wire.send(flow, "");
    return waiter;
}

void Stack::replace_connection(const Flow& flow) {
    wire.disconnect(flow);
    for (const auto& [key, transaction] : clients_) {
        const std::string& method = transaction->request().method;
        if (transaction->flow().is_same_as(flow) &&
            (transaction->state() == ClientTransaction::State::proceeding || method == "CANCEL" ||
             method == "BYE")) {
            transaction->on_broken();
        }
    }
}

void Stack::receive_request(Message request, const Flow& flow) {
    const Request invite = find(servers_, server_key(request, "INVITE", flow));
    const Recipient& recipient = recipient_of(request, flow.side());
    if (request.method == "ACK") {
        if (invite && invite->is_answered() && !invite->is_accepted()) {
            invite->acknowledge();
        } else {
            notify(recipient.on_ack, request);
        }
        return;
    }
    const std::string key = server_key(request, request.method, flow);
    if (const Request known = find(servers_, key)) {
        if (flow.side() == Side::phone) {
            known->follow(flow);
        }
        return known->take_repeat();
    }
    const auto transaction = std::make_shared<ServerTransaction>(agenda, wire, std::move(request),
                                                                 flow, remover(servers_, key));
    make_room(servers_);
    servers_.push_back({key, transaction});
    if (transaction->message().method != "CANCEL") {
        notify(recipient.on_request, transaction);
    } else if (invite) {
        invite->take_cancel(*transaction);
    } else {
        transaction->respond(481);
    }
}

void Stack::receive_response(const Message& response, const Flow& flow) {
    const auto transaction = find(clients_, client_key(response));
    if ((!transaction || !transaction->receive(response)) && response.method == "INVITE" &&
        response.is_success() && response.branch.starts_with(branch_prefix_)) {
        notify(recipient_of(response, flow.side()).on_stray_acceptance, response, flow);
    }
}

void Stack::refuse(const Message& message, const Flow& flow, unsigned status, const Error& fault) {
    log::warning("bad SIP message from {}: {}", flow.remote.to_string(), fault.message);
    if (message.is_request() && !message.vias.empty() && message.method != "ACK") {
        Message response = response_to(message, status);
        response.to = response.to.tagged(wire.token());
        add_warning(response, fault.message);
        wire.send(flow, response.to_text());
    }
}

const Recipient& Stack::recipient_of(const Message& message, Side side) const {
    const Party& ours = message.is_request() ? message.to : message.from;
    const auto [first, end] = recipients_.equal_range(dialog_key(side, message.call_id, ours.tag));
    return first == end ? fallback_ : std::prev(end)->second;
}

void Stack::add_via(Message& request, const Flow& flow) {
    request.branch = branch_prefix_ + wire.token();
    request.vias = {via_for(flow, request.branch)};
}

std::shared_ptr<ClientTransaction> Stack::start(const Flow& flow, Message request,
                                                Observer observer) {
    log::debug("{} to {}", request.method, flow.remote.to_string());
    const std::string key = client_key(request);
    // A CANCEL that is sent again takes the place of the first.
    remover(clients_, key)();
    ClientTransaction::Handlers handlers{
        .observer = std::move(observer),
        .send_cancel = [this](const Flow& way, const Message& cancel) { start(way, cancel, {}); },
        .on_end = remover(clients_, key)};
    make_room(clients_);
    clients_.push_back({key, std::make_shared<ClientTransaction>(
                                 agenda, wire, flow, std::move(request), std::move(handlers))});
    return clients_.back().transaction;
}

void Stack::report_connection(const Flow& flow, bool connected) {
    for (const auto& one : std::vector(connecting_)) {
        if (const auto waiter = one.lock(); waiter && waiter->flow.is_same_as(flow)) {
            notify(std::exchange(waiter->on_outcome, nullptr), connected);
        }
    }
}

}  // namespace hrpd_sos::gateway
