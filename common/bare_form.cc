#include "common/bare_form.h"

#include <compare>

#include "common/dhcp_message.h"
#include "common/dhcp_options.h"
#include "common/option_shapes.h"
#include "common/relayed_message.h"
#include "common/vendor_options.h"

namespace hrpd_sos {
namespace {

/// A message has one 3GPP2 vendor class and one vendor information option at most.
constexpr int kMaxFills = 2;

/// The length that X.S0060 tables 1 to 4 print for the option; 0 for other options.
std::size_t printed_length(Family family, OptionCode code) {
    if (family == Family::ipv4) {
        return code == option4::kVendorClass ? 6 : (code == option4::kVendorInfo ? 16 : 0);
    }
    return code == option6::kVendorClass ? 8 : (code == option6::kVendorInfo ? 18 : 0);
}

/// RFC 8415 21.16: after the enterprise number come items, each with a two-octet length.
bool has_whole_items(ByteView vendor_class) {
    std::size_t offset = 4;
    while (offset + 2 <= vendor_class.size()) {
        offset += 2 + read_number(vendor_class, offset, 2);
    }
    return offset == vendor_class.size();
}

/// How one reading of a list ends. A misread list can be well formed by chance, but seldom
/// without the signs of a doubtful one.
struct Ending {
    enum class Kind : std::uint8_t { broken, doubtful, clean } kind;
    /// The octets from End on. Where End is repeated as padding, a misread list ends at a later
    /// one.
    std::size_t padding = 0;

    auto operator<=>(const Ending&) const = default;
};

Ending ending(Family family, ByteView message) {
    bool doubtful = false;
    OptionWalker walker(family, message, options_offset(family));
    while (walker.next()) {
        doubtful = doubtful || (family == Family::ipv6 && walker.code() == option6::kVendorClass &&
                                is_3gpp2(walker.payload()) && !has_whole_items(walker.payload()));
    }
    if (!walker.well_formed()) {
        return {Ending::Kind::broken};
    }
    // Before anything but padding, an 0xff may be another option's data.
    if (doubtful || walker.offset() < start_of_padding(message)) {
        return {Ending::Kind::doubtful};
    }
    return {Ending::Kind::clean, message.size() - walker.offset()};
}

/// Whether the octets at `place`, where the fill belongs, can only be the start of the next option.
bool is_evidently_bare(Family family, ByteView message, std::size_t place) {
    // Sub-option 4 ends in the same place. Its length shows whether the sender counts headers.
    const std::uint32_t sub_option = read_number(message, place - 10, 4);
    if (sub_option == 0x0004000a || sub_option == 0x00040006) {
        return sub_option == 0x0004000a;
    }
    OptionWalker walker(family, message, place);
    return walker.next() ? shape_of(family, walker.code(), walker.payload()) != Shape::unfamiliar
                         : walker.well_formed();
}

std::optional<std::size_t> first_missing_fill(Family family, ByteView message) {
    OptionWalker walker(family, message, options_offset(family));
    while (walker.next()) {
        if (printed_length(family, walker.code()) != walker.payload().size()) {
            continue;  // as nearly every option does, at the least cost
        }
        if (const auto place = missing_fill(family, message, walker.offset())) {
            return place;
        }
    }
    // A bare option in last place looks cut short.
    return walker.truncated() ? missing_fill(family, message, walker.offset()) : std::nullopt;
}

/// The same, compiled for one family, because the hook runs it on every packet.
template <Family family>
[[gnu::flatten]] bool lacks_a_fill(ByteView message) {
    return first_missing_fill(family, message).has_value();
}

std::optional<Bytes> repair_options(Family family, ByteView message) {
    const auto is_suspect =
        family == Family::ipv4 ? lacks_a_fill<Family::ipv4> : lacks_a_fill<Family::ipv6>;
    // Nearly every message stops at the first test, in one walk.
    if (message.size() < options_offset(family) || !is_suspect(message)) {
        return std::nullopt;
    }
    Bytes repaired = to_bytes(message);
    int fills = 0;
    bool evident = false;
    while (const auto place = first_missing_fill(family, repaired)) {
        if (++fills > kMaxFills) {
            return std::nullopt;
        }
        evident = evident || is_evidently_bare(family, repaired, *place);
        repaired.insert(repaired.begin() + static_cast<std::ptrdiff_t>(*place),
                        option_header_size(family), 0);
    }
    const Ending after = ending(family, repaired);
    if (after.kind == Ending::Kind::broken || (!evident && after <= ending(family, message))) {
        return std::nullopt;
    }
    return repaired;
}

}  // namespace

std::optional<std::size_t> missing_fill(Family family, ByteView message, std::size_t offset) {
    const std::size_t header = option_header_size(family);
    const ByteView option = message.subspan(offset);
    if (option.size() < header) {
        return std::nullopt;
    }
    const auto code = static_cast<OptionCode>(read_number(option, 0, header / 2));
    // The printed length counts the header, so a bare option is this long in all.
    const std::size_t size = printed_length(family, code);
    if (size == 0 || read_number(option, header / 2, header / 2) != size || option.size() < size ||
        !is_3gpp2(option.subspan(header))) {
        return std::nullopt;
    }
    // The fill is one octet early if the option has lost one, and must not pass for a digit then.
    const auto is_fill = [&](std::size_t at) {
        return option.size() >= at + header && read_number(option, at, header) == 0;
    };
    if (is_fill(size) || (family == Family::ipv4 && is_fill(size - 1))) {
        return std::nullopt;
    }
    return offset + size;
}

std::optional<Bytes> repair_bare_form(Family family, ByteView message) {
    std::optional<Bytes> repaired = repair_options(family, client_message(family, message));
    return repaired ? replace_client_message(family, message, *std::move(repaired)) : std::nullopt;
}

}  // namespace hrpd_sos
