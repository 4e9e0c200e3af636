// What the hook needs to know about a request, read from its octets.
//
// Kea's parsed form will not do: it comes too late for the repairs, it has lost the zero fill of
// option 60, and it joins several vendor classes into one.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "common/bytes.h"
#include "common/dhcp_options.h"
#include "common/result.h"
#include "common/vendor_options.h"

namespace hrpd_sos::hook {

/// The option in which a client lists the options that it wants.
constexpr OptionCode request_list_option(Family family) {
    return family == Family::ipv4 ? option4::kParameterRequest : option6::kOptionRequest;
}

/// The option that carries the Carrier-ID.
constexpr OptionCode carrier_option(Family family) {
    return family == Family::ipv4 ? option4::kVendorInfo : option6::kVendorInfo;
}

/// The options that carry the P-CSCF.
inline std::span<const OptionCode> p_cscf_options(Family family) {
    static constexpr std::array kDhcp4 = {option4::kSipServers};
    static constexpr std::array kDhcp6 = {option6::kSipNames, option6::kSipAddresses};
    return family == Family::ipv4 ? std::span<const OptionCode>(kDhcp4) : kDhcp6;
}

/// An error if a device would find no P-CSCF in the payload of one of those options.
Result<> check_p_cscf(OptionCode code, ByteView payload);

/// A DHCPINFORM or an Information-Request.
struct Inform {
    /// The form that the client asks in. Nothing if no vendor class of the client names 3GPP2.
    std::optional<LengthForm> form;
    /// Whether its list, as it stands, makes Kea send a P-CSCF from option-data.
    bool lists_p_cscf = false;
};

/// Nothing if the datagram holds a message of another type.
std::optional<Inform> read_inform(Family family, ByteView datagram);

/// The payload of a request list that names the P-CSCF's options, and all that `listed` names.
Bytes list_with_p_cscf(Family family, ByteView listed);

/// The datagram with one request list that names the P-CSCF's options too. Nothing if the
/// datagram is damaged or too large for that.
std::optional<Bytes> with_p_cscf_listed(Family family, ByteView datagram);

}  // namespace hrpd_sos::hook
