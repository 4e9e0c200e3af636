// Asio's UDP and TCP sockets, on one link whatever the routing table prefers. No handler is called
// from a member function, or once its socket has been destroyed, and a handler may destroy it.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/endpoint.h"
#include "ue_client/os/event_loop.h"
#include "ue_client/os/posix.h"

namespace hrpd_sos {

Result<Origin> origin_on(const std::string& interface, const IpAddress& address);

enum class OriginState : std::uint8_t { absent, no_carrier, usable };

/// It is absent unless the interface exists and is up, and the host has the address.
OriginState state_of(const Origin& origin);

bool is_loopback(const IpAddress& address);
/// Whether this host has the address, on any interface.
bool is_own_address(const IpAddress& address);

/// Sockets that an earlier process has bound. One that fits is taken in place of a new one.
using Inherited = std::vector<Descriptor>;

class UdpSocket {
public:
    struct Handlers {
        /// `own` is the address that it has come to, even for a socket that is bound to all.
        std::function<void(std::string_view, const Endpoint& source, const IpAddress& own)>
            on_datagram;
        /// Optional. ICMP has said that a datagram cannot be delivered (RFC 1122 4.1.3.3).
        std::function<void(const Endpoint& destination)> on_unreachable;
    };

    /// Port 0 takes a free one.
    static Result<UdpSocket> open(EventLoop& loop, const Origin& origin, std::uint16_t port,
                                  Inherited* inherited = nullptr);
    UdpSocket(UdpSocket&&) noexcept = default;
    ~UdpSocket();

    void start(Handlers handlers);
    const Endpoint& local() const;
    int descriptor() const;
    /// Marks all datagrams with the class for telephony (RFC 4594 4.1).
    void expedite();
    /// From `own`, if the socket is bound to all addresses.
    Result<> send(std::string_view data, const Endpoint& remote, const IpAddress& own = {});

private:
    struct State;
    explicit UdpSocket(std::shared_ptr<State> state) : state_(std::move(state)) {}

    std::shared_ptr<State> state_;
};

class TcpStream {
public:
    struct Handlers {
        /// Only after connect().
        Callback on_connect;
        std::function<void(std::string_view)> on_data;
        std::function<void(const Error&)> on_close;
    };

    explicit TcpStream(EventLoop& loop);
    TcpStream(TcpStream&&) noexcept = default;
    ~TcpStream();

    void connect(const Origin& origin, const Endpoint& remote, Handlers handlers);
    /// For a stream from a TcpListener.
    void start(Handlers handlers);

    bool is_connected() const;
    /// Our end of the connection.
    const IpAddress& own_address() const;
    /// Data waits for the connection. A peer that leaves too much of it unread is cut off.
    void send(std::string_view data);

private:
    friend class TcpListener;
    struct State;

    std::shared_ptr<State> state_;
};

class TcpListener {
public:
    using OnAccept = std::function<void(TcpStream, const Endpoint& remote)>;

    static Result<TcpListener> open(EventLoop& loop, const Origin& origin, std::uint16_t port,
                                    Inherited* inherited = nullptr);
    TcpListener(TcpListener&&) noexcept = default;
    ~TcpListener();

    void start(OnAccept on_accept);
    int descriptor() const;

private:
    struct State;
    explicit TcpListener(std::shared_ptr<State> state) : state_(std::move(state)) {}

    std::shared_ptr<State> state_;
};

}  // namespace hrpd_sos
