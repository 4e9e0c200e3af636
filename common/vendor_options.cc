#include "common/vendor_options.h"

#include <algorithm>
#include <functional>

#include "common/dhcp_options.h"

namespace hrpd_sos {
namespace {

constexpr std::uint32_t kMccMncCode = 4;
constexpr std::size_t kMccMncSize = 6;

/// One way in which a sender may have framed its sub-options.
struct Framing {
    std::size_t field_size;  ///< of the code, and of the length
    bool counts_header;      ///< the lengths of other sub-options include code and length
};

/// What a list of sub-options holds when read with one framing.
struct Reading {
    std::optional<ByteView> mcc_mnc;
    /// The list is sound to its end, and has no MCC/MNC.
    bool lacks_mcc_mnc = false;
};

/// In the spec form the fill follows the digits. If one digit is lost, the fill moves up, and its
/// first zero would pass for the end of a five-digit value.
bool fill_has_moved_up(Family family, ByteView from_digits) {
    const ByteView rest = from_digits.subspan(kMccMncSize);
    const std::size_t fill = option_header_size(family);
    // With room for another sub-option, a zero may be the start of its code.
    return from_digits[kMccMncSize - 1] == 0 && !rest.empty() && rest.size() <= fill &&
           rest[0] == 0 && (rest.size() < fill || rest.back() != 0);
}

Reading read_sub_options(Family family, ByteView list, Framing framing) {
    const std::size_t header = 2 * framing.field_size;
    const std::size_t padding =
        std::find_if(list.rbegin(), list.rend(), std::identity()) - list.rbegin();
    while (list.size() > padding) {
        if (list.size() < header) {
            const bool is_ours = list.size() >= framing.field_size &&
                                 read_number(list, 0, framing.field_size) == kMccMncCode;
            return is_ours ? Reading{ByteView()} : Reading{};
        }
        const std::uint32_t code = read_number(list, 0, framing.field_size);
        std::size_t length = read_number(list, framing.field_size, framing.field_size);
        list = list.subspan(header);
        if (code == kMccMncCode) {
            // Ours is 5 or 6 octets, so its length shows by itself whether it counts the header.
            const bool counts_header = length == header + 5 || length == header + kMccMncSize;
            length -= counts_header ? header : 0;
            // Six digits that lost their last would read as another carrier's five.
            const bool whole = length <= list.size() && !(counts_header && length == kMccMncSize &&
                                                          fill_has_moved_up(family, list));
            return {whole ? list.first(length) : ByteView()};
        }
        if (framing.counts_header) {
            if (length < header) {
                return {};
            }
            length -= header;
        }
        if (length > list.size()) {
            return {};
        }
        list = list.subspan(length);
    }
    return {.lacks_mcc_mnc = true};
}

/// X.S0060's lengths count the option header, so the fill is as long as that header.
void append_fill(Bytes& payload, Family family, LengthForm form) {
    if (form == LengthForm::spec) {
        append_number(payload, 0, option_header_size(family));
    }
}

}  // namespace

std::string_view to_string(LengthForm form) {
    return form == LengthForm::spec ? "spec" : "rfc";
}

Bytes encode_vendor_class(Family family, LengthForm form) {
    Bytes payload;
    append_number(payload, kEnterprise3gpp2, kEnterpriseSize);
    append_fill(payload, family, form);
    return payload;
}

std::optional<LengthForm> decode_vendor_class(Family family, ByteView payload) {
    if (!is_3gpp2(payload)) {
        return std::nullopt;
    }
    return payload.size() == kEnterpriseSize + option_header_size(family) ? LengthForm::spec
                                                                          : LengthForm::rfc;
}

Bytes encode_vendor_info(Family family, LengthForm form, CarrierId carrier) {
    Bytes payload;
    append_number(payload, kEnterprise3gpp2, kEnterpriseSize);
    append_number(payload, kMccMncCode, 2);
    append_number(payload, form == LengthForm::spec ? kMccMncSize + 4 : kMccMncSize, 2);
    append(payload, carrier.encode());
    append_fill(payload, family, form);
    return payload;
}

Result<std::optional<CarrierId>> decode_vendor_info(Family family, ByteView payload) {
    Result<std::optional<CarrierId>> outcome;
    if (!is_3gpp2(payload)) {
        return outcome;
    }
    // Any framing may give the carrier, but only the first that fits can find a fault.
    bool has_fitted = false;
    for (const Framing framing : {Framing{2, false}, {2, true}, {1, false}, {1, true}}) {
        if (framing.field_size == 1 && family != Family::ipv4) {
            break;
        }
        const Reading reading = read_sub_options(family, payload.subspan(kEnterpriseSize), framing);
        if (reading.mcc_mnc) {
            const auto carrier = CarrierId::decode(*reading.mcc_mnc);
            if (carrier) {
                return std::optional(*carrier);
            }
            if (!has_fitted) {
                outcome =
                    reading.mcc_mnc->empty() ? Error{"MCC/MNC is cut short"} : carrier.error();
            }
        }
        has_fitted = has_fitted || reading.mcc_mnc || reading.lacks_mcc_mnc;
    }
    return outcome;
}

}  // namespace hrpd_sos
