#include "ue_client/os/ip_socket.h"

#include <linux/errqueue.h>
#include <net/if.h>
#include <netinet/ip.h>
#include <sys/ioctl.h>

#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ip/udp.hpp>
#include <boost/asio/ip/v6_only.hpp>

#include "common/text.h"
#include "ue_client/os/control_message.h"
#include "ue_client/os/log.h"

namespace hrpd_sos {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using asio::ip::udp;
using boost::system::error_code;

constexpr std::size_t kBlockSize = 65536;
constexpr std::size_t kMaxUnsent = 65536;

// A link that has just come up may still lack its route.
constexpr Duration kRedialPause{100};
constexpr unsigned kMaxDials = 20;

constexpr int kProbeAfterSeconds = 120;
constexpr int kProbePauseSeconds = 10;
constexpr int kUnacknowledgedMilliseconds = 30000;

template <typename Protocol>
typename Protocol::endpoint to_asio(const Endpoint& endpoint) {
    const auto filled = [&](auto octets) {
        std::ranges::copy(endpoint.address.octets(), octets.begin());
        return octets;
    };
    using asio::ip::address_v4;
    using asio::ip::address_v6;
    if (endpoint.address.family() == Family::ipv4) {
        return {address_v4(filled(address_v4::bytes_type())), endpoint.port};
    }
    return {address_v6(filled(address_v6::bytes_type())), endpoint.port};
}

template <typename Protocol>
Endpoint from_asio(const asio::ip::basic_endpoint<Protocol>& endpoint) {
    const auto address = endpoint.address();
    return {address.is_v4() ? IpAddress(address.to_v4().to_bytes())
                            : IpAddress(address.to_v6().to_bytes()),
            endpoint.port()};
}

/// For the options that Asio has no name for.
bool set_option(int socket, int level, int name, int value) {
    return setsockopt(socket, level, name, &value, sizeof value) == 0;
}

bool set_ip_option(int socket, Family family, int ipv4_name, int ipv6_name, int value) {
    return family == Family::ipv4 ? set_option(socket, SOL_IP, ipv4_name, value)
                                  : set_option(socket, SOL_IPV6, ipv6_name, value);
}

template <typename Socket>
bool inherit(Socket& socket, const Endpoint& local, Inherited& inherited) {
    const auto wanted = to_asio<typename Socket::protocol_type>(local);
    const auto fits = [&](const Descriptor& one) {
        auto bound = wanted;
        auto size = static_cast<socklen_t>(bound.capacity());
        int type = 0;
        socklen_t type_size = sizeof type;
        return getsockname(one.get(), bound.data(), &size) == 0 && bound == wanted &&
               getsockopt(one.get(), SOL_SOCKET, SO_TYPE, &type, &type_size) == 0 &&
               type == wanted.protocol().type();
    };
    const auto found = std::ranges::find_if(inherited, fits);
    if (found == inherited.end()) {
        return false;
    }
    socket.assign(wanted.protocol(), found->release());
    socket.non_blocking(true);
    return true;
}

template <typename Socket>
Result<> open_and_bind(Socket& socket, const Origin& origin, std::uint16_t port,
                       Inherited* inherited = nullptr) {
    using Protocol = typename Socket::protocol_type;
    constexpr bool kIsTcp = std::is_same_v<Protocol, tcp>;
    const Endpoint local{origin.address, port};
    const Family family = origin.address.family();
    try {
        if (inherited != nullptr && inherit(socket, local, *inherited)) {
            return {};
        }
        socket.open(to_asio<Protocol>(local).protocol());
        socket.non_blocking(true);
        socket.set_option(asio::socket_base::reuse_address(kIsTcp));
        if (family == Family::ipv6) {
            socket.set_option(asio::ip::v6_only(true));
        }
        // This is SO_BINDTODEVICE by index. The address may be absent for a moment on a new link,
        // since pppd adds it, removes it and adds it again.
        const int fd = socket.native_handle();
        if (origin.interface != 0 &&
            !(set_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, static_cast<int>(origin.interface)) &&
              set_ip_option(fd, family, IP_FREEBIND, IPV6_FREEBIND, 1))) {
            throw boost::system::system_error(errno, boost::system::system_category());
        }
        socket.bind(to_asio<Protocol>(local));
    } catch (const boost::system::system_error& fault) {
        return system_error(
            fmt::format("cannot bind a {} socket to {}", kIsTcp ? "TCP" : "UDP", local.to_string()),
            fault.code().value());
    }
    return {};
}

template <typename Socket>
void close_quietly(Socket& socket) {
    error_code error;
    error = socket.close(error);
}

/// For questions to the kernel, which need no event loop.
Descriptor scratch_socket(const udp::endpoint& endpoint) {
    return Descriptor(socket(endpoint.protocol().family(), SOCK_DGRAM | SOCK_CLOEXEC, 0));
}

/// Binding is the one way to ask without netlink.
bool lacks_address(const Descriptor& probe, const udp::endpoint& local) {
    return bind(probe.get(), local.data(), static_cast<socklen_t>(local.size())) != 0 &&
           errno == EADDRNOTAVAIL;
}

/// One datagram with its control messages, for what Asio cannot send or receive.
struct Envelope {
    Envelope(udp::endpoint& peer, asio::mutable_buffer data)
        : piece{data.data(), data.size()},
          header{.msg_name = peer.data(),
                 .msg_namelen = static_cast<socklen_t>(peer.capacity()),
                 .msg_iov = &piece,
                 .msg_iovlen = 1,
                 .msg_control = control.data(),
                 .msg_controllen = control.size()} {}
    Envelope(const Envelope&) = delete;
    Envelope& operator=(const Envelope&) = delete;

    alignas(cmsghdr) std::array<char, 256> control{};
    iovec piece;
    msghdr header;
};

template <typename Value>
IpAddress address_of(const Value& value) {
    return IpAddress(std::bit_cast<std::array<std::uint8_t, sizeof value>>(value));
}

bool says_unreachable(const sock_extended_err& error) {
    return (error.ee_origin == SO_EE_ORIGIN_ICMP || error.ee_origin == SO_EE_ORIGIN_ICMP6) &&
           (error.ee_errno == ECONNREFUSED || error.ee_errno == ENOPROTOOPT ||
            error.ee_errno == EHOSTUNREACH || error.ee_errno == ENETUNREACH);
}

}  // namespace

Result<Origin> origin_on(const std::string& interface, const IpAddress& address) {
    const unsigned index = if_nametoindex(interface.c_str());
    if (index == 0) {
        return system_error("cannot use the interface " + quote(interface));
    }
    return Origin{address, index};
}

// Netlink would tell more, but the gateway's unit does not allow it.
OriginState state_of(const Origin& origin) {
    const auto local = to_asio<udp>({origin.address});
    const Descriptor probe = scratch_socket(local);
    if (!probe) {
        return OriginState::usable;  // A lack of descriptors says nothing about the link.
    }
    ifreq request{};
    request.ifr_ifindex = static_cast<int>(origin.interface);
    if (ioctl(probe.get(), SIOCGIFNAME, &request) != 0 ||
        ioctl(probe.get(), SIOCGIFFLAGS, &request) != 0 || (request.ifr_flags & IFF_UP) == 0) {
        return OriginState::absent;
    }
    set_option(probe.get(), SOL_SOCKET, SO_BINDTOIFINDEX, static_cast<int>(origin.interface));
    if (lacks_address(probe, local)) {
        return OriginState::absent;
    }
    return (request.ifr_flags & IFF_RUNNING) != 0 ? OriginState::usable : OriginState::no_carrier;
}

bool is_loopback(const IpAddress& address) {
    return to_asio<udp>({address}).address().is_loopback();
}

bool is_own_address(const IpAddress& address) {
    const auto local = to_asio<udp>({address});
    const Descriptor probe = scratch_socket(local);
    return probe && !lacks_address(probe, local);
}

struct UdpSocket::State : std::enable_shared_from_this<State> {
    explicit State(EventLoop& loop) : socket(loop.context()) {}

    void await() {
        socket.async_wait(udp::socket::wait_read, [self = shared_from_this()](const error_code&) {
            if (self->socket.is_open()) {
                self->read();
            }
            if (self->socket.is_open()) {
                self->await();
            }
        });
    }

    void read() {
        std::array<char, kBlockSize> block;
        udp::endpoint source;
        Envelope envelope(source, asio::buffer(block));
        const ssize_t size = recvmsg(socket.native_handle(), &envelope.header, 0);
        if (size < 0) {
            return handlers.on_unreachable ? read_icmp_error() : void();
        }
        IpAddress own = local.address;
        if (const auto info = find_control<in_pktinfo>(envelope.header, SOL_IP, IP_PKTINFO)) {
            own = address_of(info->ipi_spec_dst);
        } else if (const auto info6 =
                       find_control<in6_pktinfo>(envelope.header, SOL_IPV6, IPV6_PKTINFO)) {
            own = address_of(info6->ipi6_addr);
        }
        handlers.on_datagram({block.data(), static_cast<std::size_t>(size)}, from_asio(source),
                             own);
    }

    void read_icmp_error() {
        udp::endpoint destination;
        Envelope envelope(destination, {});
        if (recvmsg(socket.native_handle(), &envelope.header, MSG_ERRQUEUE) < 0) {
            return;
        }
        const auto error =
            local.address.family() == Family::ipv4
                ? find_control<sock_extended_err>(envelope.header, SOL_IP, IP_RECVERR)
                : find_control<sock_extended_err>(envelope.header, SOL_IPV6, IPV6_RECVERR);
        if (error && says_unreachable(*error)) {
            handlers.on_unreachable(from_asio(destination));
        }
    }

    udp::socket socket;
    Endpoint local;
    Handlers handlers;
};

Result<UdpSocket> UdpSocket::open(EventLoop& loop, const Origin& origin, std::uint16_t port,
                                  Inherited* inherited) {
    auto state = std::make_shared<State>(loop);
    if (const auto bound = open_and_bind(state->socket, origin, port, inherited); !bound) {
        return bound.error();
    }
    state->local = from_asio(state->socket.local_endpoint());
    return UdpSocket(std::move(state));
}

UdpSocket::~UdpSocket() {
    if (state_) {
        close_quietly(state_->socket);
    }
}

void UdpSocket::start(Handlers handlers) {
    if (handlers.on_unreachable) {
        set_ip_option(state_->socket.native_handle(), local().address.family(), IP_RECVERR,
                      IPV6_RECVERR, 1);
    }
    if (local().address.is_unspecified()) {
        set_ip_option(state_->socket.native_handle(), local().address.family(), IP_PKTINFO,
                      IPV6_RECVPKTINFO, 1);
    }
    state_->handlers = std::move(handlers);
    state_->await();
}

const Endpoint& UdpSocket::local() const {
    return state_->local;
}

int UdpSocket::descriptor() const {
    return state_->socket.native_handle();
}

void UdpSocket::expedite() {
    set_ip_option(state_->socket.native_handle(), local().address.family(), IP_TOS, IPV6_TCLASS,
                  IPTOS_DSCP_EF);
}

Result<> UdpSocket::send(std::string_view data, const Endpoint& remote, const IpAddress& own) {
    auto destination = to_asio<udp>(remote);
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): sendmsg() only reads it.
    Envelope envelope(destination, asio::buffer(const_cast<char*>(data.data()), data.size()));
    envelope.header.msg_controllen = 0;
    if (local().address.is_unspecified() && own.family() == Family::ipv6) {
        in6_pktinfo info{};
        std::ranges::copy(own.octets(), info.ipi6_addr.s6_addr);
        set_control(envelope.header, SOL_IPV6, IPV6_PKTINFO, info);
    } else if (local().address.is_unspecified()) {
        in_pktinfo info{};
        std::memcpy(&info.ipi_spec_dst, own.octets().data(), sizeof info.ipi_spec_dst);
        set_control(envelope.header, SOL_IP, IP_PKTINFO, info);
    }
    // The first attempt may only report an ICMP error about some earlier datagram.
    for (int attempt = 0; attempt < 2; ++attempt) {
        if (sendmsg(state_->socket.native_handle(), &envelope.header, 0) >= 0) {
            return {};
        }
    }
    const int error = errno;
    return system_error("cannot send", error).in(remote.to_string());
}

struct TcpStream::State : std::enable_shared_from_this<State> {
    enum class Phase : std::uint8_t { connecting, connected, closed };

    explicit State(EventLoop& loop) : socket(loop.context()), redial(loop, [this] { dial(); }) {}

    void dial() {
        close_quietly(socket);
        if (const auto bound = open_and_bind(socket, origin, 0); !bound) {
            return fail(bound.error());
        }
        socket.async_connect(to_asio<tcp>(remote), [self = shared_from_this()](const auto& error) {
            self->on_dialled(error);
        });
    }

    void on_dialled(const error_code& error) {
        if (phase == Phase::closed) {
            return;
        }
        if (error == asio::error::network_unreachable && ++dials < kMaxDials) {
            redial.set(EventLoop::now() + kRedialPause);
        } else if (error) {
            fail(system_error("cannot connect", error.value()));
        } else {
            begin();
            handlers.on_connect();
        }
    }

    void begin() {
        phase = Phase::connected;
        const int fd = socket.native_handle();
        // A message is written whole, so there is nothing to gain by holding it back.
        set_option(fd, SOL_TCP, TCP_NODELAY, 1);
        // The kernel finds a peer that has vanished, and wakes us only then.
        set_option(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
        set_option(fd, SOL_TCP, TCP_KEEPIDLE, kProbeAfterSeconds);
        set_option(fd, SOL_TCP, TCP_KEEPINTVL, kProbePauseSeconds);
        set_option(fd, SOL_TCP, TCP_USER_TIMEOUT, kUnacknowledgedMilliseconds);
        flush();
        await();
    }

    void await() {
        socket.async_wait(tcp::socket::wait_read,
                          [self = shared_from_this()](const error_code&) { self->read(); });
    }

    void read() {
        if (phase == Phase::closed) {
            return;
        }
        std::array<char, kBlockSize> block;
        error_code error;
        const std::size_t size = socket.read_some(asio::buffer(block), error);
        if (error && error != asio::error::would_block) {
            return fail({error.message()});
        }
        await();
        handlers.on_data({block.data(), size});
    }

    // An error shows in the next read.
    void flush() {
        if (phase != Phase::connected || awaits_room || unsent.empty()) {
            return;
        }
        error_code error;
        unsent.erase(0, socket.write_some(asio::buffer(unsent), error));
        if (!unsent.empty() && (!error || error == asio::error::would_block)) {
            awaits_room = true;
            socket.async_wait(tcp::socket::wait_write,
                              [self = shared_from_this()](const error_code&) {
                                  self->awaits_room = false;
                                  self->flush();
                              });
        }
    }

    void close() {
        phase = Phase::closed;
        redial.set(std::nullopt);
        close_quietly(socket);
    }

    void fail(const Error& error) {
        const auto self = shared_from_this();
        close();
        handlers.on_close(error);
    }

    tcp::socket socket;
    Timer redial;
    Phase phase = Phase::connecting;
    Handlers handlers;
    Origin origin;
    Endpoint remote;
    unsigned dials = 0;
    std::string unsent;
    bool awaits_room = false;
};

TcpStream::TcpStream(EventLoop& loop) : state_(std::make_shared<State>(loop)) {}

TcpStream::~TcpStream() {
    if (state_) {
        state_->close();
    }
}

void TcpStream::connect(const Origin& origin, const Endpoint& remote, Handlers handlers) {
    state_->handlers = std::move(handlers);
    state_->origin = origin;
    state_->remote = remote;
    state_->redial.set(EventLoop::now());
}

void TcpStream::start(Handlers handlers) {
    state_->handlers = std::move(handlers);
    state_->socket.non_blocking(true);
    state_->begin();
}

bool TcpStream::is_connected() const {
    return state_->phase == State::Phase::connected;
}

const IpAddress& TcpStream::own_address() const {
    return state_->origin.address;
}

void TcpStream::send(std::string_view data) {
    if (state_->unsent.size() > kMaxUnsent) {
        // The next read finds the end of the stream.
        shutdown(state_->socket.native_handle(), SHUT_RDWR);
        return;
    }
    state_->unsent += data;
    state_->flush();
}

struct TcpListener::State : std::enable_shared_from_this<State> {
    explicit State(EventLoop& its_loop)
        : loop(its_loop), acceptor(loop.context()), pause(loop, [this] { await(); }) {}

    void await() {
        acceptor.async_wait(tcp::acceptor::wait_read,
                            [self = shared_from_this()](const error_code&) { self->accept(); });
    }

    void accept() {
        if (!acceptor.is_open()) {
            return;
        }
        TcpStream stream(loop);
        tcp::endpoint remote;
        error_code error;
        error = acceptor.accept(stream.state_->socket, remote, error);
        if (error && error != asio::error::would_block &&
            error != asio::error::connection_aborted) {
            // With no descriptor left, the listener stays ready and the loop would spin.
            log::warning("cannot accept a connection: {}", error.message());
            return pause.set(EventLoop::now() + std::chrono::seconds(1));
        }
        await();
        if (!error) {
            stream.state_->origin = {
                from_asio(stream.state_->socket.local_endpoint(error)).address};
            on_accept(std::move(stream), from_asio(remote));
        }
    }

    EventLoop& loop;
    tcp::acceptor acceptor;
    Timer pause;
    OnAccept on_accept;
};

Result<TcpListener> TcpListener::open(EventLoop& loop, const Origin& origin, std::uint16_t port,
                                      Inherited* inherited) {
    auto state = std::make_shared<State>(loop);
    if (const auto bound = open_and_bind(state->acceptor, origin, port, inherited); !bound) {
        return bound.error();
    }
    if (error_code error; state->acceptor.listen(SOMAXCONN, error)) {
        return system_error("cannot listen at " + Endpoint{origin.address, port}.to_string(),
                            error.value());
    }
    return TcpListener(std::move(state));
}

TcpListener::~TcpListener() {
    if (state_) {
        state_->pause.set(std::nullopt);
        close_quietly(state_->acceptor);
    }
}

int TcpListener::descriptor() const {
    return state_->acceptor.native_handle();
}

void TcpListener::start(OnAccept on_accept) {
    state_->on_accept = std::move(on_accept);
    state_->await();
}

}  // namespace hrpd_sos
