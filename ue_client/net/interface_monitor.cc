#include "ue_client/net/interface_monitor.h"

#include <libmnl/libmnl.h>
#include <linux/if.h>
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "ue_client/os/log.h"
#include "ue_client/os/posix.h"

namespace hrpd_sos {
namespace {

using EventSink = std::function<void(const InterfaceEvent&)>;

/// The kernel sizes a dump's messages by the reader's buffer, up to this.
constexpr std::size_t kBufferSize = 32768;
constexpr int kSocketBufferSize = 1 << 20;
constexpr unsigned kGroups =
    RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV6_IFADDR | RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE;
constexpr int kMaxDumpAttempts = 5;
constexpr Duration kResyncRetry(200);

/// A message's attributes by type.
class Attributes {
public:
    Attributes(const nlmsghdr* message, std::size_t header_size) {
        mnl_attr_parse(message, static_cast<unsigned>(header_size), keep, this);
    }

    ByteView bytes(std::size_t type) const {
        const nlattr* attribute = by_type_.at(type);
        if (attribute == nullptr) {
            return {};
        }
        return {static_cast<const std::uint8_t*>(mnl_attr_get_payload(attribute)),
                mnl_attr_get_payload_len(attribute)};
    }

    std::uint32_t number(std::size_t type, std::uint32_t otherwise) const {
        return bytes(type).size() == 4 ? mnl_attr_get_u32(by_type_.at(type)) : otherwise;
    }

private:
    static int keep(const nlattr* attribute, void* self) {
        auto& by_type = static_cast<Attributes*>(self)->by_type_;
        if (mnl_attr_get_type(attribute) < by_type.size()) {
            by_type.at(mnl_attr_get_type(attribute)) = attribute;
        }
        return MNL_CB_OK;
    }

    std::array<const nlattr*, IFLA_MAX + 1> by_type_{};
};

bool is_ip_tunnel(unsigned type) {
    return type == ARPHRD_TUNNEL || type == ARPHRD_TUNNEL6 || type == ARPHRD_SIT ||
           type == ARPHRD_IPGRE || type == ARPHRD_IP6GRE;
}

std::optional<InterfaceEvent> read_link(const nlmsghdr* message) {
    const auto* link = static_cast<const ifinfomsg*>(mnl_nlmsg_get_payload(message));
    // Other families describe a bridge port or a protocol's settings, not the interface.
    if (mnl_nlmsg_get_payload_len(message) < sizeof *link || link->ifi_family != AF_UNSPEC) {
        return std::nullopt;
    }
    const auto index = static_cast<InterfaceIndex>(link->ifi_index);
    if (message->nlmsg_type == RTM_DELLINK) {
        return InterfaceEvent{index, InterfaceEvent::Gone{}};
    }
    const Attributes attributes(message, sizeof *link);
    // A wireless driver's own events come as link messages with little else in them.
    if (!attributes.bytes(IFLA_WIRELESS).empty()) {
        return std::nullopt;
    }
    const ByteView name = attributes.bytes(IFLA_IFNAME);
    const ByteView mac = attributes.bytes(IFLA_ADDRESS);
    constexpr unsigned kRunning = IFF_UP | IFF_RUNNING | IFF_LOWER_UP;
    return InterfaceEvent{
        index, InterfaceInfo{
                   .name = std::string(name.begin(), std::find(name.begin(), name.end(), 0)),
                   .mac_address =
                       link->ifi_type == ARPHRD_ETHER && mac.size() == 6 ? to_bytes(mac) : Bytes(),
                   .running = (link->ifi_flags & kRunning) == kRunning,
                   .tunnel = is_ip_tunnel(link->ifi_type),
                   .ppp = link->ifi_type == ARPHRD_PPP,
                   .carrier_losses = attributes.number(IFLA_CARRIER_DOWN_COUNT, 0),
               }};
}

std::optional<InterfaceEvent> read_address(const nlmsghdr* message) {
    const auto* header = static_cast<const ifaddrmsg*>(mnl_nlmsg_get_payload(message));
    if (mnl_nlmsg_get_payload_len(message) < sizeof *header ||
        (header->ifa_family != AF_INET && header->ifa_family != AF_INET6)) {
        return std::nullopt;
    }
    const Attributes attributes(message, sizeof *header);
    const bool v6 = header->ifa_family == AF_INET6;
    const std::size_t size = address_size(v6 ? Family::ipv6 : Family::ipv4);
    // On a point-to-point link IFA_ADDRESS is the peer's, and ours is IFA_LOCAL.
    const ByteView peer = attributes.bytes(IFA_ADDRESS);
    const ByteView local = attributes.bytes(IFA_LOCAL).empty() ? peer : attributes.bytes(IFA_LOCAL);
    if (local.size() != size) {
        return std::nullopt;
    }
    const std::uint32_t flags = attributes.number(IFA_FLAGS, header->ifa_flags);
    ifa_cacheinfo times{};
    if (const ByteView bytes = attributes.bytes(IFA_CACHEINFO); bytes.size() == sizeof times) {
        std::memcpy(&times, bytes.data(), sizeof times);
    }
    // An IPv4 address that was there before we looked is taken in the kernel's order, primary
    // first.
    const bool dated = v6 || (message->nlmsg_flags & NLM_F_MULTI) == 0;
    const AddressInfo entry{
        .address = IpAddress(local),
        .prefix_length = header->ifa_prefixlen,
        .peer =
            peer.size() == size && !std::ranges::equal(peer, local) ? IpAddress(peer) : IpAddress(),
        .tentative = (flags & IFA_F_TENTATIVE) != 0,
        .duplicate = (flags & IFA_F_DADFAILED) != 0,
        .deprecated = (flags & IFA_F_DEPRECATED) != 0,
        .temporary = v6 && (flags & IFA_F_TEMPORARY) != 0,
        .home = v6 && (flags & IFA_F_HOMEADDRESS) != 0,
        .added_at = dated ? times.cstamp : 0,
        .changed_at = times.tstamp,
    };
    const InterfaceIndex index{header->ifa_index};
    if (message->nlmsg_type == RTM_DELADDR) {
        return InterfaceEvent{index, InterfaceEvent::AddressGone{entry}};
    }
    return InterfaceEvent{index, entry};
}

std::optional<InterfaceEvent> read_default_route(const nlmsghdr* message) {
    const auto* route = static_cast<const rtmsg*>(mnl_nlmsg_get_payload(message));
    if (mnl_nlmsg_get_payload_len(message) < sizeof *route || route->rtm_dst_len != 0 ||
        (route->rtm_family != AF_INET && route->rtm_family != AF_INET6)) {
        return std::nullopt;
    }
    const Attributes attributes(message, sizeof *route);
    const ByteView gateway = attributes.bytes(RTA_GATEWAY);
    const InterfaceIndex index{attributes.number(RTA_OIF, 0)};
    if (index == InterfaceIndex{} ||
        gateway.size() !=
            address_size(route->rtm_family == AF_INET ? Family::ipv4 : Family::ipv6)) {
        return std::nullopt;
    }
    using Change = InterfaceEvent::Router::Change;
    const Change set =
        (message->nlmsg_flags & NLM_F_REPLACE) != 0 ? Change::replaces : Change::added;
    return InterfaceEvent{index,
                          InterfaceEvent::Router{
                              .address = IpAddress(gateway),
                              .change = message->nlmsg_type == RTM_DELROUTE ? Change::removed : set,
                              .table = attributes.number(RTA_TABLE, route->rtm_table),
                              .metric = attributes.number(RTA_PRIORITY, 0),
                              .time = EventLoop::now(),
                          }};
}

int pass_event(const nlmsghdr* message, void* sink) {
    std::optional<InterfaceEvent> event;
    if (message->nlmsg_type == RTM_NEWLINK || message->nlmsg_type == RTM_DELLINK) {
        event = read_link(message);
    } else if (message->nlmsg_type == RTM_NEWADDR || message->nlmsg_type == RTM_DELADDR) {
        event = read_address(message);
    } else if (message->nlmsg_type == RTM_NEWROUTE || message->nlmsg_type == RTM_DELROUTE) {
        event = read_default_route(message);
    }
    if (event) {
        (*static_cast<EventSink*>(sink))(*event);
    }
    return MNL_CB_OK;
}

/// Reads one datagram. Returns an MNL_CB_ value, with errno set on MNL_CB_ERROR.
int read_events(mnl_socket* socket, EventSink sink) {
    alignas(nlmsghdr) std::array<char, kBufferSize> buffer;
    const ssize_t size = mnl_socket_recvfrom(socket, buffer.data(), buffer.size());
    return size < 0 ? MNL_CB_ERROR : mnl_cb_run(buffer.data(), size, 0, 0, pass_event, &sink);
}

bool dump(mnl_socket* socket, std::uint16_t type, std::size_t header_size, InterfaceTable& table) {
    alignas(nlmsghdr) std::array<char, 64> request{};
    nlmsghdr* message = mnl_nlmsg_put_header(request.data());
    message->nlmsg_type = type;
    message->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
    mnl_nlmsg_put_extra_header(message, header_size);
    int state =
        mnl_socket_sendto(socket, message, message->nlmsg_len) < 0 ? MNL_CB_ERROR : MNL_CB_OK;
    while (state == MNL_CB_OK) {
        state = read_events(socket, [&](const InterfaceEvent& event) { table.apply(event); });
    }
    return state == MNL_CB_STOP;
}

}  // namespace

InterfaceMonitor::InterfaceMonitor(EventLoop& loop, std::function<void(InterfaceIndex)> on_change,
                                   Callback on_resync)
    : loop_(loop),
      on_change_(std::move(on_change)),
      on_resync_(std::move(on_resync)),
      events_(nullptr, mnl_socket_close),
      retry_(loop, [this] { resync(); }) {}

Result<> InterfaceMonitor::start() {
    auto started = subscribe_and_dump();
    if (!started) {
        retry_.set(EventLoop::now() + kResyncRetry);
    }
    return started;
}

Result<> InterfaceMonitor::subscribe_and_dump() {
    // A new socket has no stale events, and subscribing before the dump leaves no gap.
    watch_.reset();
    events_.reset(mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!events_ || mnl_socket_bind(events_.get(), kGroups, MNL_SOCKET_AUTOPID) < 0) {
        return system_error("cannot follow the interfaces over netlink");
    }
    setsockopt(mnl_socket_get_fd(events_.get()), SOL_SOCKET, SO_RCVBUF, &kSocketBufferSize,
               sizeof kSocketBufferSize);

    for (int attempt = 1;; ++attempt) {
        const Socket query(mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC), mnl_socket_close);
        InterfaceTable table;
        if (query && dump(query.get(), RTM_GETLINK, sizeof(ifinfomsg), table) &&
            dump(query.get(), RTM_GETADDR, sizeof(ifaddrmsg), table) &&
            dump(query.get(), RTM_GETROUTE, sizeof(rtmsg), table)) {
            table_ = std::move(table);
            break;
        }
        // EINTR says that the list changed under the dump.
        if (errno != EINTR || attempt == kMaxDumpAttempts) {
            return system_error("cannot list the interfaces over netlink");
        }
    }
    watch_.emplace(loop_, mnl_socket_get_fd(events_.get()), Interest::read, [this] { receive(); });
    return {};
}

void InterfaceMonitor::receive() {
    const int state = read_events(events_.get(), [this](const InterfaceEvent& event) {
        table_.apply(event);
        on_change_(event.index);
    });
    if (state == MNL_CB_ERROR && errno != EAGAIN && errno != EINTR) {
        log::warning("{}; reading the interfaces afresh",
                     system_error("lost netlink events").message);
        resync();
    }
}

void InterfaceMonitor::resync() {
    if (const auto started = start(); !started) {
        log::error("{}", started.error().message);
        return;
    }
    on_resync_();
}

}  // namespace hrpd_sos
