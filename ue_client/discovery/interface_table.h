#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "common/boot_time.h"
#include "common/bytes.h"
#include "common/ip_address.h"
#include "ue_client/discovery/settings.h"
#include "ue_client/discovery/status.h"

namespace hrpd_sos {

struct InterfaceInfo {
    std::string name;
    /// An Ethernet address, or empty.
    Bytes mac_address;
    bool running = false;
    /// An IP tunnel, such as the one to a Mobile IP home agent.
    bool tunnel = false;
    bool ppp = false;
    /// Shows a flap that was too short for `running` to show.
    std::uint32_t carrier_losses = 0;
};

struct AddressInfo {
    IpAddress address;
    /// With the address and peer, this tells one entry from another, as it does for the kernel.
    std::uint8_t prefix_length = 0;
    /// The far end of a point-to-point link, or unspecified.
    IpAddress peer;
    bool tentative = false;
    bool duplicate = false;
    bool deprecated = false;
    bool temporary = false;
    /// Marked as a Mobile IPv6 home address.
    bool home = false;
    /// When the address was added, and when it last changed, on any clock that runs forward.
    std::uint32_t added_at = 0;
    std::uint32_t changed_at = 0;
};

/// What the kernel says of one interface.
struct InterfaceEvent {
    struct Gone {};
    struct AddressGone {
        AddressInfo entry;
    };

    /// A default route has been set or removed.
    struct Router {
        enum class Change : std::uint8_t { added, replaces, removed };

        IpAddress address;
        Change change = Change::added;
        /// A route replaces the one that has the same table and metric.
        std::uint32_t table = 0;
        std::uint32_t metric = 0;
        TimePoint time;
    };

    InterfaceIndex index{};
    std::variant<InterfaceInfo, Gone, AddressInfo, AddressGone, Router> change;
};

/// The address that discovery asks from, for one family of one interface.
struct Attachment {
    std::string interface;
    Bytes mac_address;
    IpAddress address;
    Mode mode = Mode::simple;
    std::uint32_t carrier_losses = 0;
    std::uint8_t prefix_length = 0;
    IpAddress peer;
    /// The interface has had a default route. The change to true makes the link ask DNS again.
    bool routed = false;
    /// Counts the networks, usable or not, and the routers that have appeared after an older one.
    unsigned networks_added = 0;

    bool operator==(const Attachment&) const = default;
};

/// For two AddressInfos or two Attachments. An IPv6 address from DHCPv6 has a prefix length of
/// 128, so its first 64 bits are compared. pppd adds an address before it adds the peer.
template <typename Entry>
bool in_one_network(const Entry& a, const Entry& b) {
    const unsigned length =
        a.address.family() == Family::ipv6 ? 64 : std::min(a.prefix_length, b.prefix_length);
    return a.address.masked(length) == b.address.masked(length) &&
           (a.peer == b.peer || a.peer.is_unspecified() || b.peer.is_unspecified());
}

/// True if the second is on another network than the first, or has seen a new network or router
/// appear.
bool shows_move(const Attachment& before, const Attachment& now);

/// The interfaces and their addresses, and the choice among them that X.S0060 4.2.2 asks for.
class InterfaceTable {
public:
    void apply(const InterfaceEvent& event);

    /// The best address in each network that the interface is on, with the newest network first.
    /// It is empty if the interface is not ours to watch or is down. Within its network, the
    /// `current` address stays chosen unless another is better.
    std::vector<Attachment> candidates(InterfaceIndex index, Family family,
                                       const DiscoverySettings& settings,
                                       const std::optional<IpAddress>& current) const;

    /// Nothing if the interface has gone, or is not ours to watch.
    std::optional<WatchedInterface> watched(InterfaceIndex index,
                                            const DiscoverySettings& settings) const;

    std::vector<InterfaceIndex> indexes() const;
    bool contains(InterfaceIndex index) const { return interfaces_.contains(index); }
    bool holds(InterfaceIndex index, const IpAddress& address) const;
    /// True if duplicate address detection may yet give the interface a usable address.
    bool has_tentative_address(InterfaceIndex index) const;

private:
    struct Interface {
        InterfaceInfo info;
        /// The `added_at` of each is that of the first address in its network.
        std::vector<AddressInfo> addresses;
        /// The last news of each default route, which may be that it was removed.
        std::vector<InterfaceEvent::Router> routers;
        std::array<unsigned, 2> networks_added{};
    };

    static void put_address(Interface& interface, AddressInfo entry);
    static void put_router(Interface& interface, const InterfaceEvent::Router& router);
    static void remove_address(Interface& interface, const AddressInfo& entry);

    std::map<InterfaceIndex, Interface> interfaces_;
};

}  // namespace hrpd_sos
