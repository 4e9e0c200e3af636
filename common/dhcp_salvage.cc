#include "common/dhcp_salvage.h"

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "common/bare_form.h"
#include "common/dhcp_message.h"
#include "common/option_shapes.h"
#include "common/sip_servers.h"

namespace hrpd_sos {
namespace {

/// Reads one list of options as far as it is certain.
///
/// A walk fails only some way after a wrong length or a lost octet, and until then it yields
/// options that look whole. But the true next option starts somewhere, with a whole list from
/// there on. So an option is certain if no whole list starts at a place that belies its length.
class CertainOptions {
public:
    CertainOptions(Family family, ByteView list, std::size_t begin)
        : family_(family),
          list_(list),
          begin_(begin),
          walked_(OptionWalker(family, list, begin).to_end()),
          padding_(start_of_padding(list)),
          rest_(list.size() + 1) {
        for (std::size_t offset = list.size() + 1; offset-- > begin;) {
            rest_[offset] = rest_from(offset);
        }
    }

    /// Returns the offset at which the damage begins, if there is any.
    std::optional<std::size_t> add_to(Options& options) const {
        return walked_.well_formed() ? add_well_formed(options) : add_broken(options);
    }

private:
    /// What a walk from some offset finds. Any 0xff may be End, but less likely so before a tail.
    enum class Rest : std::uint8_t { broken, whole_before_tail, whole };

    std::optional<std::size_t> add_broken(Options& options) const {
        for (OptionWalker option(family_, list_, begin_); option.next();) {
            const Shape shape = shape_of(family_, option.code(), option.payload());
            if (may_end_sooner(option, shape) || missing_fill(family_, list_, option.offset())) {
                return option.offset();
            }
            const auto later = std::span(rest_).subspan(option.next_offset() + 1);
            const bool may_go_on =
                shape != Shape::closed && std::ranges::find(later, Rest::whole) != later.end();
            // If the length octet itself is lost, the payload has shifted. An encoding octet would
            // show that, so with one, the values so far are true in any case.
            if (!may_go_on || (shape == Shape::open && option.code() == option4::kSipServers)) {
                options.push_back({option.code(), to_bytes(option.payload())});
            }
            if (may_go_on) {
                return option.offset();
            }
        }
        return walked_.offset();
    }

    /// A length that takes in the next options can leave the list well formed.
    std::optional<std::size_t> add_well_formed(Options& options) const {
        std::optional<std::size_t> damage;
        for (OptionWalker option(family_, list_, begin_); option.next();) {
            const ByteView payload = option.payload();
            const std::size_t excess = swallowed_octets(option);
            options.push_back({option.code(), to_bytes(payload.first(payload.size() - excess))});
            if (excess != 0) {
                damage = option.next_offset() - excess;
            }
        }
        return damage;
    }

    Rest rest_from(std::size_t offset) const {
        if (family_ == Family::ipv4 && offset < list_.size() && list_[offset] == option4::kPad) {
            return rest_[offset + 1];
        }
        OptionWalker option(family_, list_, offset);
        Rest rest = Rest::broken;
        if (option.next()) {
            // No assigned DHCPv6 code ends in a zero octet, so zeros do not pass for an option.
            rest = option.code() % 256 != 0 ? rest_[option.next_offset()] : rest;
        } else if (option.well_formed()) {
            rest = offset >= padding_ ? Rest::whole : Rest::whole_before_tail;
        }
        const auto bare_end = missing_fill(family_, list_, offset);
        return bare_end ? std::max(rest, rest_[*bare_end]) : rest;
    }

    /// Whether the option may have lost an octet, or have a length that is too great.
    bool may_end_sooner(const OptionWalker& option, Shape shape) const {
        const ByteView payload = option.payload();
        const std::size_t start = option.next_offset() - payload.size();
        // The least doubt counts against an option whose values are used.
        const OptionCode code = option.code();
        const bool is_used = code == option4::kSipServers || code == option4::kVendorInfo ||
                             code == option4::kDnsServers;
        for (std::size_t size = 0; size < payload.size(); ++size) {
            if (rest_[start + size] >= (is_used ? Rest::whole_before_tail : Rest::whole) &&
                (shape != Shape::closed || size + 1 == payload.size() ||
                 shape_of(family_, code, payload.first(size)) != Shape::unfamiliar)) {
                return true;
            }
        }
        return false;
    }

    /// How much of the end of an address list is really other options. One address alone could
    /// look like an option by chance.
    std::size_t swallowed_octets(const OptionWalker& option) const {
        const std::size_t size = address_size(family_);
        const std::size_t most =
            holds_addresses(option) ? option.payload().size() / size * size : 0;
        for (std::size_t excess = most - std::min(most, size); excess > 4; excess -= size) {
            if (are_options(option.next_offset() - excess, option.next_offset())) {
                return excess;
            }
        }
        return 0;
    }

    /// Whether familiar options of a reply fill that span. The last may go on with what has passed
    /// for End or Pad, as a netmask and the fill do.
    bool are_options(std::size_t begin, std::size_t end) const {
        for (OptionWalker option(family_, list_, begin); option.next();) {
            const Shape shape = shape_of(family_, option.code(), option.payload());
            if (shape == Shape::unfamiliar || option.code() == option4::kParameterRequest) {
                return false;
            }
            if (option.next_offset() >= end) {
                const ByteView beyond = list_.first(option.next_offset()).subspan(end);
                return beyond.empty() || (shape == Shape::closed && rest_[begin] != Rest::broken &&
                                          (end == walked_.offset() ||
                                           std::ranges::all_of(beyond, std::logical_not())));
            }
        }
        return false;
    }

    bool holds_addresses(const OptionWalker& option) const {
        const OptionCode code = option.code();
        if (family_ == Family::ipv6) {
            return code == option6::kSipAddresses || code == option6::kDnsServers;
        }
        return code == option4::kDnsServers ||
               (code == option4::kSipServers && lists_sip_addresses(option.payload()));
    }

    Family family_;
    ByteView list_;
    std::size_t begin_;
    OptionWalker walked_;
    std::size_t padding_;
    /// For each offset.
    std::vector<Rest> rest_;
};

/// The parts of a split option are joined (RFC 3396), which would spoil one that is sent twice.
void drop_repeats(Options& options) {
    Options kept;
    for (Option& option : options) {
        const Bytes* first = find_option(kept, option.code);
        const bool single =
            option.code == option4::kMessageType || option.code == option4::kServerId;
        if (first == nullptr || (!single && *first != option.payload)) {
            if (first != nullptr && option.code == option4::kSipServers &&
                lists_sip_addresses(*first) && lists_sip_addresses(option.payload)) {
                option.payload.erase(option.payload.begin());  // The second encoding octet.
            }
            kept.push_back(std::move(option));
        }
    }
    options = std::move(kept);
}

}  // namespace

SalvagedReply salvage_reply(Family family, ByteView reply) {
    const std::size_t header = options_offset(family);
    if (reply.size() < header) {
        return {to_bytes(reply)};
    }
    SalvagedReply salvaged{to_bytes(reply.first(header))};
    Options options;
    const auto read = [&](ByteView list, std::size_t begin) {
        if (salvaged.fault) {
            return;  // A later field may hold the rest of an option that has been lost.
        }
        if (const auto stop = CertainOptions(family, list, begin).add_to(options)) {
            const bool only_stray = list.size() - *stop < option_header_size(family);
            salvaged.damage = only_stray ? Damage::ragged_end : Damage::lost_options;
            salvaged.fault = {"the reply has no whole option at offset " + std::to_string(*stop)};
        }
    };
    const Bytes filled = repair_bare_form(family, reply).value_or(to_bytes(reply));
    read(filled, header);
    if (family == Family::ipv4) {
        for (const auto& [begin, end] : overloaded_fields(options)) {
            read(reply.first(end), begin);
        }
        std::erase_if(options, [](const Option& one) { return one.code == option4::kOverload; });
        drop_repeats(options);
    }
    for (const Option& option : options) {
        append_option(salvaged.message, family, option);
    }
    if (family == Family::ipv4) {
        salvaged.message.push_back(option4::kEnd);
    }
    return salvaged;
}

}  // namespace hrpd_sos
