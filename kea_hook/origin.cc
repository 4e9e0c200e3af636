#include "kea_hook/origin.h"

// Kea 3.0's headers need this one first.
#include <config.h>

#include <dhcp/iface_mgr.h>
#include <dhcpsrv/cfgmgr.h>

namespace hrpd_sos::hook {
namespace {

using isc::asiolink::IOAddress;
using isc::dhcp::SubnetSelector;
using isc::hooks::CalloutHandle;
using AnySubnet = boost::shared_ptr<const isc::dhcp::Subnet>;

const std::string kRemembered = "subnet";

IpAddress to_address(const IOAddress& address) {
    return IpAddress(address.toBytes());
}

IpPrefix prefix_of(const isc::dhcp::Subnet& subnet) {
    const auto [address, length] = subnet.get();
    return {to_address(address).masked(length), length};
}

/// Takes the arguments of any of Kea's selectSubnet().
template <typename... Arguments>
AnySubnet select(Family family, const Arguments&... arguments) {
    const auto config = isc::dhcp::CfgMgr::instance().getCurrentCfg();
    return family == Family::ipv4 ? AnySubnet(config->getCfgSubnets4()->selectSubnet(arguments...))
                                  : AnySubnet(config->getCfgSubnets6()->selectSubnet(arguments...));
}

/// Whether the pointer is to const depends on Kea's release, and the handle needs the exact type.
template <typename Subnets>
AnySubnet subnet_argument(const CalloutHandle& handle, const std::string& name) {
    decltype(std::declval<Subnets>().selectSubnet(SubnetSelector())) subnet;
    handle.getArgument(name, subnet);
    return subnet;
}

AnySubnet remembered(const CalloutHandle& handle) {
    try {
        AnySubnet subnet;
        handle.getContext(kRemembered, subnet);
        return subnet;
    } catch (const isc::hooks::NoSuchCalloutContext&) {
        return {};  // It is remembered only where a rule has subnets.
    }
}

Origin origin_at(const IOAddress& address, const AnySubnet& chosen) {
    Origin origin;
    if (!address.isV4Zero()) {
        origin.address = to_address(address);
    }
    if (!chosen) {
        return origin;
    }
    origin.subnet = prefix_of(*chosen);
    if (origin.address && !chosen->inRange(address)) {
        const AnySubnet own = select(origin.address->family(), address);
        // The subnets of a shared network are one link, of which Kea just takes the first.
        if (own && (own->getSharedNetworkName().empty() ||
                    own->getSharedNetworkName() != chosen->getSharedNetworkName())) {
            origin.passed_over = prefix_of(*own);
        }
    }
    return origin;
}

}  // namespace

void remember_subnet(Family family, CalloutHandle& handle) {
    handle.setContext(kRemembered,
                      family == Family::ipv4
                          ? subnet_argument<isc::dhcp::CfgSubnets4>(handle, "subnet4")
                          : subnet_argument<isc::dhcp::CfgSubnets6>(handle, "subnet6"));
}

Origin origin_of(const isc::dhcp::Pkt4Ptr& query, const CalloutHandle& handle) {
    const SubnetSelector selector = isc::dhcp::CfgSubnets4::initSelector(query);
    for (const IOAddress* address : {&selector.option_select_, &selector.giaddr_, &selector.ciaddr_,
                                     &selector.remote_address_}) {
        // The source of DHCPv4 over DHCPv6 is no IPv4 address.
        if (address->isV4() && !address->isV4Zero()) {
            return origin_at(*address, remembered(handle));
        }
    }
    return origin_at(IOAddress::IPV4_ZERO_ADDRESS(), remembered(handle));
}

Origin origin_of(const isc::dhcp::Pkt6Ptr& query, const CalloutHandle& handle) {
    const SubnetSelector selector = isc::dhcp::CfgSubnets6::initSelector(query);
    const auto& relays = query->relay_info_;
    const IOAddress& client = relays.empty() ? selector.remote_address_ : relays.back().peeraddr_;
    const IOAddress& link = selector.first_relay_linkaddr_;
    return origin_at(link.isV6Zero() ? client : link, remembered(handle));
}

Origin locate(Family family, const Client& client) {
    SubnetSelector selector;
    selector.client_classes_.insert("ALL");
    for (const std::string& name : client.classes) {
        selector.client_classes_.insert(name);
    }
    if (isc::dhcp::IfaceMgr::instance().getIface(client.interface)) {
        selector.iface_name_ = client.interface;
    }
    const IOAddress address(client.address.value_or(IpAddress()).to_string());
    if (client.address) {
        (family == Family::ipv4 ? selector.giaddr_ : selector.first_relay_linkaddr_) = address;
    }
    return origin_at(address, select(family, selector));
}

}  // namespace hrpd_sos::hook
