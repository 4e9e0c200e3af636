#include "ue_client/net/dhcp_socket.h"

#include <linux/filter.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <sys/socket.h>

#include <array>
#include <cstring>

#include "ue_client/net/udp_packet.h"
#include "ue_client/os/control_message.h"

namespace hrpd_sos {
namespace {

constexpr std::uint16_t kServerPort4 = 67;
constexpr std::uint16_t kClientPort6 = 546;
constexpr std::uint16_t kServerPort6 = 547;
constexpr std::array<std::uint8_t, 4> kBroadcast{255, 255, 255, 255};
constexpr std::array<std::uint8_t, 16> kAllServers{0xff, 2, 0, 0, 0, 0, 0, 0,
                                                   0,    0, 0, 0, 0, 1, 0, 2};

using ControlBuffer = std::array<cmsghdr, 4>;
static_assert(sizeof(ControlBuffer) >= CMSG_SPACE(sizeof(in6_pktinfo)));

template <typename Value>
bool set_option(int fd, int level, int name, const Value& value) {
    return setsockopt(fd, level, name, &value, sizeof value) == 0;
}

/// A raw socket sees all UDP. This leaves the rest in the kernel, so it cannot wake us. That
/// includes what an unprivileged user of this host sends, who could otherwise guess at transaction
/// ids or fill the socket's buffer. Other hosts may use any source port, as some servers do.
bool pass_only_replies(int fd, Family family) {
    constexpr auto kLinkType = static_cast<std::uint32_t>(SKF_AD_OFF + SKF_AD_HATYPE);
    constexpr auto kPacketType = static_cast<std::uint32_t>(SKF_AD_OFF + SKF_AD_PKTTYPE);
    // An IPv4 packet arrives with its IP header, an IPv6 packet without.
    const bool v4 = family == Family::ipv4;
    std::array<sock_filter, 11> code{{
        v4 ? sock_filter{BPF_LDX | BPF_B | BPF_MSH, 0, 0, 0}
           : sock_filter{BPF_LDX | BPF_IMM, 0, 0, 0},
        {BPF_LD | BPF_H | BPF_IND, 0, 0, 2},
        {BPF_JMP | BPF_JEQ | BPF_K, 0, 7,
         v4 ? DhcpSocket::kClientPort4 : kClientPort6},  // else drop
        {BPF_LD | BPF_H | BPF_IND, 0, 0, 0},
        {BPF_JMP | BPF_JGE | BPF_K, 0, 4, IPPORT_RESERVED},  // else pass
        {BPF_LD | BPF_W | BPF_ABS, 0, 0, kLinkType},
        {BPF_JMP | BPF_JEQ | BPF_K, 3, 0, ARPHRD_LOOPBACK},  // then drop
        {BPF_LD | BPF_W | BPF_ABS, 0, 0, kPacketType},
        {BPF_JMP | BPF_JEQ | BPF_K, 1, 0, PACKET_LOOPBACK},  // then drop
        {BPF_RET | BPF_K, 0, 0, DhcpSocket::kMaxPacketSize},
        {BPF_RET | BPF_K, 0, 0, 0},
    }};
    return set_option(fd, SOL_SOCKET, SO_ATTACH_FILTER, sock_fprog{code.size(), code.data()});
}

template <typename Address, typename Info>
bool send_with_info(int fd, Address to, int level, int type, const Info& info, Bytes packet) {
    iovec data{packet.data(), packet.size()};
    ControlBuffer control{};
    msghdr message{.msg_name = &to,
                   .msg_namelen = sizeof to,
                   .msg_iov = &data,
                   .msg_iovlen = 1,
                   .msg_control = control.data()};
    set_control(message, level, type, info);
    return sendmsg(fd, &message, 0) >= 0;
}

bool send4(int fd, InterfaceIndex interface, const IpAddress& source, ByteView message) {
    const sockaddr_in to{.sin_family = AF_INET, .sin_addr = {INADDR_BROADCAST}};
    in_pktinfo info{.ipi_ifindex = static_cast<int>(interface)};
    std::memcpy(&info.ipi_spec_dst, source.octets().data(), sizeof info.ipi_spec_dst);
    return send_with_info(fd, to, IPPROTO_IP, IP_PKTINFO, info,
                          frame_udp({source, DhcpSocket::kClientPort4},
                                    {IpAddress(kBroadcast), kServerPort4}, message));
}

bool send6(int fd, InterfaceIndex interface, const IpAddress& source, ByteView message) {
    sockaddr_in6 to{.sin6_family = AF_INET6,
                    .sin6_scope_id = static_cast<std::uint32_t>(interface)};
    std::memcpy(&to.sin6_addr, kAllServers.data(), sizeof to.sin6_addr);
    in6_pktinfo info{.ipi6_ifindex = static_cast<unsigned>(interface)};
    std::memcpy(&info.ipi6_addr, source.octets().data(), sizeof info.ipi6_addr);
    return send_with_info(
        fd, to, IPPROTO_IPV6, IPV6_PKTINFO, info,
        frame_udp({source, kClientPort6}, {IpAddress(kAllServers), kServerPort6}, message));
}

/// The payload of these two is still a UDP packet.
std::optional<Datagram> read4(msghdr& message, ByteView packet) {
    const auto info = find_control<in_pktinfo>(message, IPPROTO_IP, IP_PKTINFO);
    const auto ip = unframe_ipv4(packet);
    if (!info || !ip) {
        return std::nullopt;
    }
    return Datagram{static_cast<InterfaceIndex>(info->ipi_ifindex), ip->source, ip->destination,
                    ip->payload};
}

std::optional<Datagram> read6(msghdr& message, const sockaddr_in6& from, ByteView packet) {
    const auto info = find_control<in6_pktinfo>(message, IPPROTO_IPV6, IPV6_PKTINFO);
    if (!info) {
        return std::nullopt;
    }
    return Datagram{InterfaceIndex{info->ipi6_ifindex}, IpAddress(from.sin6_addr.s6_addr),
                    IpAddress(info->ipi6_addr.s6_addr), packet};
}

Result<Descriptor> open_raw_socket(Family family) {
    Descriptor fd(socket(family == Family::ipv4 ? AF_INET : AF_INET6,
                         SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_UDP));
    if (!fd) {
        return system_error(errno == EPERM ? "cannot send DHCP without root or CAP_NET_RAW"
                                           : "cannot open a DHCP socket");
    }
    return fd;
}

}  // namespace

Result<> DhcpSocket::check_permission() {
    const auto opened = open_raw_socket(Family::ipv4);
    return opened ? Result<>() : opened.error();
}

DhcpSocket::DhcpSocket(EventLoop& loop, Family family, Receiver receiver)
    : loop_(loop), family_(family), receiver_(std::move(receiver)) {}

Result<> DhcpSocket::open() {
    const bool v4 = family_ == Family::ipv4;
    auto opened = open_raw_socket(family_);
    if (!opened) {
        return opened.error();
    }
    Descriptor& fd = *opened;
    constexpr int kOn = 1;
    const bool configured = pass_only_replies(fd.get(), family_) &&
                            set_option(fd.get(), SOL_SOCKET, SO_RCVBUF, kBufferSize) &&
                            set_option(fd.get(), SOL_SOCKET, SO_SNDBUF, kBufferSize) &&
                            (v4 ? set_option(fd.get(), SOL_SOCKET, SO_BROADCAST, kOn) &&
                                      set_option(fd.get(), IPPROTO_IP, IP_PKTINFO, kOn)
                                : set_option(fd.get(), IPPROTO_IPV6, IPV6_RECVPKTINFO, kOn));
    if (!configured) {
        return system_error("cannot set up the DHCP socket");
    }
    socket_ = std::move(fd);
    watch_.emplace(loop_, socket_.get(), Interest::read, [this] { receive(); });
    return {};
}

Result<> DhcpSocket::send(InterfaceIndex interface, const IpAddress& source, ByteView message) {
    if (!socket_) {
        if (auto opened = open(); !opened) {
            return opened;
        }
    }
    if (!(family_ == Family::ipv4 ? send4 : send6)(socket_.get(), interface, source, message)) {
        return system_error("cannot send DHCP");
    }
    return {};
}

// One packet for each turn of the loop, so that a flood cannot hold up a caller.
void DhcpSocket::receive() {
    std::array<std::uint8_t, kMaxPacketSize> buffer;
    iovec data{buffer.data(), buffer.size()};
    sockaddr_in6 from{};
    ControlBuffer control{};
    msghdr message{.msg_name = &from,
                   .msg_namelen = sizeof from,
                   .msg_iov = &data,
                   .msg_iovlen = 1,
                   .msg_control = control.data(),
                   .msg_controllen = sizeof control};
    const ssize_t size = recvmsg(socket_.get(), &message, 0);
    if (size < 0) {
        return;
    }
    const ByteView packet(buffer.data(), size);
    auto datagram = family_ == Family::ipv4 ? read4(message, packet) : read6(message, from, packet);
    if (!datagram) {
        return;
    }
    if (const auto payload =
            unframe_udp(datagram->source, datagram->destination, datagram->payload)) {
        datagram->payload = *payload;
        receiver_(*datagram);
    }
}

}  // namespace hrpd_sos
