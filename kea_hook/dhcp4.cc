#include "kea_hook/dhcp4.h"

#include <dhcp/dhcp4.h>

namespace hrpd_sos::hook {
namespace {

using isc::dhcp::OptionPtr;

/// Unlike Pkt::getOption(), which within a callout makes a deep copy.
OptionPtr relay_information(const Dhcp4::Packet& query) {
    const auto found = query.options_.find(isc::dhcp::DHO_DHCP_AGENT_OPTIONS);
    return found != query.options_.end() ? found->second : OptionPtr();
}

}  // namespace

void Dhcp4::put_vendor_info(Packet& response, const OptionPtr& option) {
    // A message has one option 43, and its meaning follows the client's vendor class.
    response.options_.erase(option4::kVendorInfo);
    response.options_.emplace(option4::kVendorInfo, option);
}

void Dhcp4::route(const Packet& query, Packet& response, const Answer& answer) {
    if (!answer.reply_via_relay || !query.isRelayed() || query.isDhcp4o6()) {
        return;
    }
    // Kea has addressed the ACK to ciaddr and taken out all that a relay needs. Undo both.
    const OptionPtr information = relay_information(query);
    const bool has_own_port =  // RFC 8357
        information && information->getOption(isc::dhcp::RAI_OPTION_RELAY_PORT);
    if (information && !response.options_.contains(information->getType())) {
        response.addOption(information);
    }
    response.setCiaddr(query.getCiaddr());
    response.setGiaddr(query.getGiaddr());
    response.setHops(query.getHops());
    // Without this flag, ISC dhcrelay forwards the ACK to yiaddr, which is 0.0.0.0 for an inform.
    response.setFlags(response.getFlags() | Packet::FLAG_BROADCAST_MASK);
    response.setRemoteAddr(query.getGiaddr());
    response.setRemotePort(has_own_port ? query.getRemotePort() : isc::dhcp::DHCP4_SERVER_PORT);
}

}  // namespace hrpd_sos::hook
