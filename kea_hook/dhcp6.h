// What the responder needs to know about kea-dhcp6's packets.
#pragma once

#include <dhcp/pkt6.h>

#include <string>

#include "kea_hook/rules/parameters.h"

namespace hrpd_sos::hook {

struct Dhcp6 {
    using Packet = isc::dhcp::Pkt6;
    using RequestedCode = std::uint16_t;

    static constexpr auto kUniverse = isc::dhcp::Option::V6;
    static constexpr Family kFamily = Family::ipv6;
    static inline const std::string kQuery = "query6";
    static inline const std::string kResponse = "response6";

    static void put_vendor_info(Packet& response, const isc::dhcp::OptionPtr& option);
    /// A Reply goes back through its relays as it is.
    static void route(const Packet& /*query*/, Packet& /*response*/, const Answer& /*answer*/) {}
};

}  // namespace hrpd_sos::hook
