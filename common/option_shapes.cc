#include "common/option_shapes.h"

#include <algorithm>

#include "common/sip_servers.h"
#include "common/vendor_options.h"

namespace hrpd_sos {
namespace {

Shape open_if(bool suits) {
    return suits ? Shape::open : Shape::unfamiliar;
}

Shape closed_if(bool suits) {
    return suits ? Shape::closed : Shape::unfamiliar;
}

bool is_list_of(std::size_t item_size, ByteView payload) {
    return !payload.empty() && payload.size() % item_size == 0;
}

bool is_text(ByteView payload) {
    payload = payload.first(payload.size() - (!payload.empty() && payload.back() == 0 ? 1 : 0));
    return !payload.empty() &&
           std::ranges::all_of(payload, [](auto octet) { return octet >= ' ' && octet <= '~'; });
}

/// RFC 8415 11 has four types. With an Ethernet address or a UUID, the size is fixed.
bool is_duid(ByteView payload) {
    const std::uint32_t type = payload.size() > 2 ? read_number(payload, 0, 2) : 0;
    return type == 2 || (type == 1 && payload.size() == 14) ||
           (type == 3 && payload.size() == 10) || (type == 4 && payload.size() == 18);
}

bool holds_sub_options(ByteView payload) {
    std::size_t offset = 0;
    while (offset + 2 <= payload.size()) {
        offset += 2 + payload[offset + 1];
    }
    return !payload.empty() && offset == payload.size();
}

Shape shape4(OptionCode code, ByteView payload) {
    using namespace option4;
    switch (code) {
    case kOverload:
    case kMessageType:
        return closed_if(payload.size() == 1);
    case kInterfaceMtu:
    case kMaxMessageSize:
        return closed_if(payload.size() == 2);
    case kSubnetMask:
    case kTimeOffset:
    case kBroadcastAddress:
    case kLeaseTime:
    case kServerId:
    case kRenewalTime:
    case kRebindingTime:
    case kSubnetSelection:
        return closed_if(payload.size() == 4);
    case kClientId:  // an Ethernet address, or a DUID (RFC 4361 6.1)
        return closed_if(payload.size() >= 7 && (payload[0] == 1 || payload[0] == 255));
    case kVendorInfo:
    case kVendorClass:
        return closed_if(is_3gpp2(payload));
    case kRouters:
    case kDnsServers:
    case kNtpServers:
        return open_if(is_list_of(4, payload));
    case kHostName:
    case kDomainName:
        return open_if(is_text(payload));
    case kClasslessRoutes:  // RFC 3442: a prefix length comes first.
        return open_if(payload.size() >= 5 && payload[0] <= 32);
    case kParameterRequest:
        return open_if(!payload.empty());
    case kRelayInformation:
        return open_if(holds_sub_options(payload));
    case kSipServers:
        return open_if(payload.size() > 1 &&
                       (lists_sip_addresses(payload) || (payload[0] == 0 && payload[1] <= 63)));
    default:
        return Shape::unfamiliar;
    }
}

Shape shape6(OptionCode code, ByteView payload) {
    using namespace option6;
    switch (code) {
    case kClientId:
    case kServerId:
        return closed_if(is_duid(payload));
    case kPreference:
        return closed_if(payload.size() == 1);
    case kElapsedTime:
        return closed_if(payload.size() == 2);
    case kRefreshTime:
    case kSolMaxRt:
    case kInfMaxRt:
        return closed_if(payload.size() == 4);
    case kStatusCode:
        return closed_if(payload.size() == 2 ||
                         (payload.size() > 2 && is_text(payload.subspan(2))));
    case kVendorInfo:
        return closed_if(is_3gpp2(payload));
    case kSipNames:
    case kSearchList:
        return closed_if(!payload.empty() && payload.back() == 0);
    case kSipAddresses:
    case kDnsServers:  // The addresses below 2000:: are reserved.
        return closed_if(is_list_of(16, payload) && payload[0] >= 0x20);
    case kOptionRequest:
        return open_if(is_list_of(2, payload));
    default:
        return Shape::unfamiliar;
    }
}

}  // namespace

Shape shape_of(Family family, OptionCode code, ByteView payload) {
    return (family == Family::ipv4 ? shape4 : shape6)(code, payload);
}

}  // namespace hrpd_sos
