#include "ue_client/gateway/sip_port.h"

#include <algorithm>

#include "ue_client/gateway/sip/message.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {

std::vector<Error> SipPort::bind(Inherited* inherited) {
    std::vector<Error> faults;
    for (const Result<>& bound : {bind_udp(inherited), bind_tcp(inherited)}) {
        if (!bound) {
            faults.push_back(bound.error());
        }
    }
    return faults;
}

Result<> SipPort::bind_udp(Inherited* inherited) {
    if (udp_) {
        return {};
    }
    auto socket = UdpSocket::open(loop_, port_.origin, port_.number, inherited);
    if (!socket) {
        return socket.error();
    }
    port_.number = socket->local().port;
    udp_.emplace(*std::move(socket))
        .start({.on_datagram = std::bind_front(&SipPort::take_datagram, this),
                .on_unreachable = [this](const Endpoint& destination) {
                    const auto self = shared_from_this();
                    handlers_.on_broken(flow_to(destination, Transport::udp, port_.origin.address));
                }});
    return {};
}

Result<> SipPort::bind_tcp(Inherited* inherited) {
    // With no number yet, it waits for the one that UDP gets.
    if (listener_ || port_.number == 0) {
        return {};
    }
    auto listener = TcpListener::open(loop_, port_.origin, port_.number, inherited);
    if (!listener) {
        return listener.error();
    }
    listener_.emplace(*std::move(listener)).start([this](TcpStream stream, const Endpoint& remote) {
        add_connection(std::move(stream), remote).stream.start(handlers_for(remote));
    });
    return {};
}

std::vector<int> SipPort::descriptors() const {
    std::vector<int> all;
    if (udp_) {
        all.push_back(udp_->descriptor());
    }
    if (listener_) {
        all.push_back(listener_->descriptor());
    }
    return all;
}

bool SipPort::is_usable() {
    const OriginState state = state_of(port_.origin);
    had_carrier_ = had_carrier_ || state == OriginState::usable;
    return state == OriginState::usable || (state == OriginState::no_carrier && !had_carrier_);
}

void SipPort::send(const Flow& flow, std::string_view text) {
    if (!flow.is_tcp()) {
        if (const auto sent =
                udp_ ? udp_->send(text, flow.remote, flow.port.origin.address) : Result<>();
            !sent) {
            // The transaction sends it again, by when a new link may have its route.
            log::warning("{}", sent.error().message);
        }
        if (flow.listening_port != 0 && flow.listening_port != flow.remote.port) {
            send({flow.port, Transport::udp, {flow.remote.address, flow.listening_port}}, text);
        }
        return;
    }
    Endpoint remote = flow.remote;
    if (!connections_.contains(remote) && flow.listening_port != 0) {
        remote.port = flow.listening_port;
    }
    if (!connections_.contains(remote)) {
        add_connection(TcpStream(loop_), remote)
            .stream.connect(flow.port.origin, remote, handlers_for(remote));
    }
    Connection& connection = connections_.at(remote);
    connection.last_used = EventLoop::now();
    connection.stream.send(text);
}

bool SipPort::is_connected(const Endpoint& remote) const {
    const auto found = connections_.find(remote);
    return found != connections_.end() && found->second.stream.is_connected();
}

Flow SipPort::flow_to(const Endpoint& remote, Transport transport, const IpAddress& own) const {
    Flow flow{port_, transport, remote};
    flow.port.origin.address = own;
    return flow;
}

Flow SipPort::connection_to(const Endpoint& remote) const {
    const auto found = connections_.find(remote);
    return flow_to(
        remote, Transport::tcp,
        found != connections_.end() ? found->second.stream.own_address() : port_.origin.address);
}

void SipPort::take_datagram(std::string_view text, const Endpoint& source, const IpAddress& own) {
    const auto self = shared_from_this();
    if (text.find_first_not_of(kFiller) != std::string_view::npos) {
        const auto kind =
            text.size() > kMaxMessageSize ? Frame::Kind::too_large : Frame::Kind::message;
        handlers_.on_frame({kind, std::string(text.substr(0, kMaxMessageSize))},
                           flow_to(source, Transport::udp, own));
    }
}

SipPort::Connection& SipPort::add_connection(TcpStream stream, const Endpoint& remote) {
    disconnect(remote);
    if (connections_.size() == kMaxConnections) {
        // Idle connections must not keep a caller out. Those that were never used go first.
        connections_.erase(std::ranges::min_element(
            connections_, {}, [](const auto& entry) { return entry.second.last_used; }));
    }
    return connections_.emplace(remote, Connection{std::move(stream)}).first->second;
}

TcpStream::Handlers SipPort::handlers_for(const Endpoint& remote) {
    return {.on_connect =
                [this, remote] {
                    const auto self = shared_from_this();
                    handlers_.on_connected(connection_to(remote));
                },
            .on_data = [this, remote](std::string_view data) { take_data(remote, data); },
            .on_close =
                [this, remote](const Error& error) {
                    log::debug("TCP with {}: {}", remote.to_string(), error.message);
                    on_close(remote);
                }};
}

void SipPort::take_data(const Endpoint& remote, std::string_view data) {
    const auto self = shared_from_this();
    connections_.at(remote).framer.add(data);
    // Any frame may end the connection.
    while (is_connected(remote)) {
        Connection& connection = connections_.at(remote);
        const auto frame = connection.framer.next();
        if (!frame) {
            return;
        }
        if (frame->kind == Frame::Kind::keep_alive) {
            connection.stream.send("\r\n");
            continue;
        }
        handlers_.on_frame(*frame, connection_to(remote));
        if (frame->kind == Frame::Kind::endless) {
            return on_close(remote);
        }
    }
}

void SipPort::on_close(const Endpoint& remote) {
    const auto self = shared_from_this();
    const Flow flow = connection_to(remote);
    disconnect(flow.remote);
    handlers_.on_broken(flow);
}

}  // namespace hrpd_sos::gateway
