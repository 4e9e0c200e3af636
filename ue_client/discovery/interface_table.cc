#include "ue_client/discovery/interface_table.h"

#include <fnmatch.h>

#include <algorithm>
#include <tuple>

namespace hrpd_sos {
namespace {

using Router = InterfaceEvent::Router;

constexpr std::size_t kMaxNetworks = 4;
constexpr std::size_t kMaxRouters = 64;
/// Some programs renew a route by removing it and setting it again.
constexpr Duration kLongestRenewal = std::chrono::seconds(2);

auto in_family(Family family) {
    return [family](const Router& router) { return router.address.family() == family; };
}

bool is_same_entry(const AddressInfo& a, const AddressInfo& b) {
    return a.address == b.address && (a.address.family() == Family::ipv6 ||
                                      (a.prefix_length == b.prefix_length && a.peer == b.peer));
}

bool is_watched(const InterfaceInfo& info, const DiscoverySettings& settings) {
    return !info.tunnel && std::any_of(settings.interfaces.begin(), settings.interfaces.end(),
                                       [&](const auto& glob) {
                                           return fnmatch(glob.c_str(), info.name.c_str(), 0) == 0;
                                       });
}

bool is_assigned(const AddressInfo& entry) {
    return entry.address.is_remote_unicast() && !entry.address.is_link_local() && !entry.duplicate;
}

Mode mode_of(const AddressInfo& entry, const DiscoverySettings& settings) {
    const bool in_home_prefix = any_contains(settings.mobile_ip_home_prefixes, entry.address);
    return entry.home || in_home_prefix ? Mode::mobile : Mode::simple;
}

/// A unique local address (RFC 4193) seldom reaches beyond its site.
bool is_unique_local(const IpAddress& address) {
    return address.family() == Family::ipv6 && (address.octets()[0] & 0xfeU) == 0xfc;
}

}  // namespace

bool shows_move(const Attachment& before, const Attachment& now) {
    return !in_one_network(before, now) || before.networks_added != now.networks_added;
}

void InterfaceTable::apply(const InterfaceEvent& event) {
    const auto known = interfaces_.find(event.index);
    if (const auto* info = std::get_if<InterfaceInfo>(&event.change)) {
        Interface& interface = interfaces_[event.index];
        interface.info = *info;
        if (!info->running) {
            interface.routers.clear();
        }
    } else if (const auto* entry = std::get_if<AddressInfo>(&event.change)) {
        put_address(interfaces_[event.index], *entry);
    } else if (known == interfaces_.end()) {
        return;
    } else if (const auto* gone = std::get_if<InterfaceEvent::AddressGone>(&event.change)) {
        remove_address(known->second, gone->entry);
    } else if (const auto* router = std::get_if<InterfaceEvent::Router>(&event.change)) {
        put_router(known->second, *router);
    } else {
        interfaces_.erase(known);
    }
}

void InterfaceTable::put_address(Interface& interface, AddressInfo entry) {
    auto& addresses = interface.addresses;
    const auto known = std::find_if(addresses.begin(), addresses.end(),
                                    [&](const auto& other) { return is_same_entry(other, entry); });
    if (known != addresses.end()) {
        // A prefix that is preferred again is one that the UE has come back to.
        entry.added_at =
            known->deprecated && !entry.deprecated ? entry.changed_at : known->added_at;
        *known = entry;
    } else {
        bool has_other = false;
        bool has_same = false;
        for (const AddressInfo& other : addresses) {
            if (other.address.family() == entry.address.family() && is_assigned(other)) {
                (in_one_network(other, entry) ? has_same : has_other) = true;
            }
            if (in_one_network(other, entry) && !other.deprecated) {
                entry.added_at = std::min(entry.added_at, other.added_at);
            }
        }
        if (is_assigned(entry) && has_other && !has_same) {
            ++interface.networks_added.at(static_cast<std::size_t>(entry.address.family()));
        }
        addresses.push_back(entry);
    }
    for (AddressInfo& other : addresses) {
        if (in_one_network(other, entry)) {
            other.added_at = entry.added_at;
        }
    }
}

void InterfaceTable::put_router(Interface& interface, const Router& router) {
    auto& routers = interface.routers;
    const Family family = router.address.family();
    const auto ours = in_family(family);
    const auto is_removed = [](const Router& one) { return one.change == Router::Change::removed; };
    if (!is_removed(router)) {
        // While another router stands, one that was long gone may be a network that is back.
        const bool any_stands = std::ranges::any_of(
            routers, [&](const Router& other) { return ours(other) && !is_removed(other); });
        const bool is_known = std::ranges::any_of(routers, [&](const Router& other) {
            return other.address == router.address && (!is_removed(other) || !any_stands ||
                                                       router.time - other.time <= kLongestRenewal);
        });
        if (!is_known && std::ranges::any_of(routers, ours)) {
            ++interface.networks_added.at(static_cast<std::size_t>(family));
            std::erase_if(routers,
                          [&](const Router& other) { return ours(other) && is_removed(other); });
        }
    }
    std::erase_if(routers, [&](const Router& other) {
        return ours(other) && other.table == router.table && other.metric == router.metric &&
               (other.address == router.address || router.change == Router::Change::replaces);
    });
    if (routers.size() == kMaxRouters) {
        routers.erase(routers.begin());
    }
    routers.push_back(router);
}

void InterfaceTable::remove_address(Interface& interface, const AddressInfo& entry) {
    auto& addresses = interface.addresses;
    std::erase_if(addresses, [&](const auto& other) { return is_same_entry(other, entry); });
    const Family family = entry.address.family();
    if (std::none_of(addresses.begin(), addresses.end(), [&](const AddressInfo& other) {
            return other.address.family() == family && is_assigned(other);
        })) {
        std::erase_if(interface.routers, in_family(family));
    }
}

std::vector<Attachment> InterfaceTable::candidates(InterfaceIndex index, Family family,
                                                   const DiscoverySettings& settings,
                                                   const std::optional<IpAddress>& current) const {
    const auto found = interfaces_.find(index);
    if (found == interfaces_.end() || !found->second.info.running ||
        !is_watched(found->second.info, settings)) {
        return {};
    }
    const auto& [info, addresses, routers, networks_added] = found->second;
    std::vector<AddressInfo> usable = addresses;
    std::erase_if(usable, [&](const AddressInfo& entry) {
        // Mobile IPv6 asks from the care-of address, never from the home address.
        return entry.address.family() != family || !is_assigned(entry) || entry.tentative ||
               (family == Family::ipv6 && mode_of(entry, settings) == Mode::mobile);
    });
    // Lower is better. A Simple IP address serves both at home and when roaming.
    const auto kind = [&](const AddressInfo& entry) {
        return std::pair(mode_of(entry, settings), entry.deprecated);
    };
    std::ranges::stable_sort(usable, {}, [&](const AddressInfo& entry) {
        return std::tuple(kind(entry), is_unique_local(entry.address),
                          -std::int64_t{entry.added_at});
    });
    const auto rank = [&](const AddressInfo& entry) {
        return std::pair(entry.temporary, entry.address != current);
    };
    std::vector<AddressInfo> best;
    for (const AddressInfo& entry : usable) {
        if (kind(entry) != kind(usable.front())) {
            break;
        }
        const auto rival = std::find_if(best.begin(), best.end(), [&](const AddressInfo& other) {
            return in_one_network(other, entry);
        });
        if (rival == best.end() && best.size() < kMaxNetworks) {
            best.push_back(entry);
        } else if (rival != best.end() && rank(entry) < rank(*rival)) {
            *rival = entry;
        }
    }

    const bool routed = std::ranges::any_of(routers, in_family(family));
    std::vector<Attachment> attachments;
    attachments.reserve(best.size());
    for (const AddressInfo& entry : best) {
        attachments.push_back({info.name, info.mac_address, entry.address, mode_of(entry, settings),
                               info.carrier_losses, entry.prefix_length, entry.peer, routed,
                               networks_added.at(static_cast<std::size_t>(family))});
    }
    return attachments;
}

std::optional<WatchedInterface> InterfaceTable::watched(InterfaceIndex index,
                                                        const DiscoverySettings& settings) const {
    const auto found = interfaces_.find(index);
    if (found == interfaces_.end() || !is_watched(found->second.info, settings)) {
        return std::nullopt;
    }
    const InterfaceInfo& info = found->second.info;
    return WatchedInterface{index, info.name, info.running, info.ppp, info.carrier_losses};
}

std::vector<InterfaceIndex> InterfaceTable::indexes() const {
    std::vector<InterfaceIndex> all;
    all.reserve(interfaces_.size());
    for (const auto& [index, interface] : interfaces_) {
        all.push_back(index);
    }
    return all;
}

bool InterfaceTable::holds(InterfaceIndex index, const IpAddress& address) const {
    const auto found = interfaces_.find(index);
    return found != interfaces_.end() &&
           std::any_of(found->second.addresses.begin(), found->second.addresses.end(),
                       [&](const AddressInfo& entry) { return entry.address == address; });
}

bool InterfaceTable::has_tentative_address(InterfaceIndex index) const {
    const auto found = interfaces_.find(index);
    return found != interfaces_.end() &&
           std::any_of(
               found->second.addresses.begin(), found->second.addresses.end(),
               [](const AddressInfo& entry) { return entry.tentative && is_assigned(entry); });
}

}  // namespace hrpd_sos
