// What the responder needs to know about kea-dhcp4's packets.
#pragma once

#include <dhcp/pkt4.h>

#include <string>

#include "kea_hook/rules/parameters.h"

namespace hrpd_sos::hook {

struct Dhcp4 {
    using Packet = isc::dhcp::Pkt4;
    using RequestedCode = std::uint8_t;

    static constexpr auto kUniverse = isc::dhcp::Option::V4;
    static constexpr Family kFamily = Family::ipv4;
    static inline const std::string kQuery = "query4";
    static inline const std::string kResponse = "response4";

    static void put_vendor_info(Packet& response, const isc::dhcp::OptionPtr& option);
    static void route(const Packet& query, Packet& response, const Answer& answer);
};

}  // namespace hrpd_sos::hook
