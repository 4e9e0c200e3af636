#include "kea_hook/origin.h"

#include <dhcpsrv/cfgmgr.h>

namespace hrpd_sos::hook {
namespace {

using isc::asiolink::IOAddress;
using isc::dhcp::SubnetSelector;

IpAddress to_address(const IOAddress& address) {
    return IpAddress(address.toBytes());
}

std::optional<IpPrefix> selected_subnet(Family family, const SubnetSelector& selector) {
    const auto prefix_of = [](const auto& subnet) -> std::optional<IpPrefix> {
        if (!subnet) {
            return std::nullopt;
        }
        const auto [address, length] = subnet->get();
        return IpPrefix{to_address(address).masked(length), length};
    };
    const auto config = isc::dhcp::CfgMgr::instance().getCurrentCfg();
    return family == Family::ipv4 ? prefix_of(config->getCfgSubnets4()->selectSubnet(selector))
                                  : prefix_of(config->getCfgSubnets6()->selectSubnet(selector));
}

}  // namespace

Origin origin_of(const isc::dhcp::Pkt4Ptr& query) {
    if (query->isDhcp4o6()) {  // Kea goes by IPv6 there, which a rule for DHCPv4 cannot name.
        return {to_address(query->isRelayed() ? query->getGiaddr() : query->getCiaddr())};
    }
    const SubnetSelector selector = isc::dhcp::CfgSubnets4::initSelector(query);
    Origin origin{.subnet = selected_subnet(Family::ipv4, selector)};
    for (const IOAddress& address :
         {selector.option_select_, selector.giaddr_, selector.ciaddr_, selector.remote_address_}) {
        if (!origin.address && !address.isV4Zero()) {
            origin.address = to_address(address);
        }
    }
    return origin;
}

Origin origin_of(const isc::dhcp::Pkt6Ptr& query) {
    const SubnetSelector selector = isc::dhcp::CfgSubnets6::initSelector(query);
    const auto& relays = query->relay_info_;
    const IOAddress& client = relays.empty() ? selector.remote_address_ : relays.back().peeraddr_;
    const IOAddress& link = selector.first_relay_linkaddr_;
    return {to_address(link.isV6Zero() ? client : link), selected_subnet(Family::ipv6, selector)};
}

Origin origin_behind(const IpAddress& relay, const std::vector<std::string>& classes) {
    SubnetSelector selector;
    (relay.family() == Family::ipv4 ? selector.giaddr_ : selector.first_relay_linkaddr_) =
        IOAddress(relay.to_string());
    for (const std::string& name : classes) {
        selector.client_classes_.insert(name);
    }
    return {relay, selected_subnet(relay.family(), selector)};
}

}  // namespace hrpd_sos::hook
