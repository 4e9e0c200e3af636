// One local SIP port, with UDP and TCP (RFC 3261 18).
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "ue_client/gateway/sip/flow.h"
#include "ue_client/gateway/sip/framer.h"
#include "ue_client/os/ip_socket.h"

namespace hrpd_sos::gateway {

/// Make it with std::make_shared. Its handlers are called from the event loop only, and may let go
/// of it.
class SipPort : public std::enable_shared_from_this<SipPort> {
public:
    static constexpr std::size_t kMaxConnections = 64;

    /// As the members of Switchboard.
    struct Handlers {
        std::function<void(const Frame&, const Flow&)> on_frame;
        std::function<void(const Flow&)> on_connected;
        std::function<void(const Flow&)> on_broken;
    };

    /// It has no socket until bind(). The number 0 takes a free one.
    SipPort(EventLoop& loop, const Port& port, Handlers handlers)
        : loop_(loop), port_(port), handlers_(std::move(handlers)) {}

    /// Opens each socket that it lacks, and returns why any is still lacking.
    std::vector<Error> bind(Inherited* inherited = nullptr);
    bool is_bound() const { return udp_ || listener_; }
    /// Those of the sockets that are bound.
    std::vector<int> descriptors() const;

    const Port& port() const { return port_; }
    /// A carrier counts as lost only once it has been seen, since the kernel reports it late.
    bool is_usable();

    /// As the members of Wire.
    void send(const Flow& flow, std::string_view text);
    bool is_connected(const Endpoint& remote) const;
    void disconnect(const Endpoint& remote) { connections_.erase(remote); }

private:
    struct Connection {
        TcpStream stream;
        Framer framer;
        /// When it last had something to send.
        std::optional<TimePoint> last_used;
    };

    Result<> bind_udp(Inherited* inherited);
    Result<> bind_tcp(Inherited* inherited);
    Flow flow_to(const Endpoint& remote, Transport transport, const IpAddress& own) const;
    Flow connection_to(const Endpoint& remote) const;
    void take_datagram(std::string_view text, const Endpoint& source, const IpAddress& own);
    Connection& add_connection(TcpStream stream, const Endpoint& remote);
    TcpStream::Handlers handlers_for(const Endpoint& remote);
    void take_data(const Endpoint& remote, std::string_view data);
    void on_close(const Endpoint& remote);

    EventLoop& loop_;
    Port port_;
    std::optional<UdpSocket> udp_;
    std::optional<TcpListener> listener_;
    Handlers handlers_;
    bool had_carrier_ = false;
    std::map<Endpoint, Connection> connections_;
};

}  // namespace hrpd_sos::gateway
