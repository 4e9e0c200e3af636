#include "kea_hook/dhcp6.h"

#include <boost/make_shared.hpp>

namespace hrpd_sos::hook {
namespace {

constexpr std::size_t kEnterpriseSize = 4;
constexpr OptionCode kMccMnc = 4;  // X.S0060 table 2

/// Appends the sub-options of a 3GPP2 option 17 other than MCC/MNC.
void append_other_sub_options(Bytes& out, ByteView vendor_info) {
    OptionWalker walker(Family::ipv6, vendor_info, kEnterpriseSize);
    while (walker.next()) {
        if (walker.code() != kMccMnc) {
            append_option(out, Family::ipv6, {walker.code(), to_bytes(walker.payload())});
        }
    }
}

}  // namespace

void Dhcp6::put_vendor_info(Packet& response, const isc::dhcp::OptionPtr& option) {
    constexpr OptionCode kVendorInfo = option6::kVendorInfo;
    // Each vendor has at most one option 17 (RFC 8415 21.17), so one of 3GPP2's is merged.
    const auto [first, last] = response.options_.equal_range(kVendorInfo);
    for (auto other = first; other != last; ++other) {
        const Bytes payload = other->second->toBinary();
        if (is_3gpp2(payload)) {
            Bytes merged = option->getData();
            append_other_sub_options(merged, payload);
            other->second = boost::make_shared<isc::dhcp::Option>(kUniverse, kVendorInfo, merged);
            return;
        }
    }
    response.options_.emplace(kVendorInfo, option);
}

}  // namespace hrpd_sos::hook
