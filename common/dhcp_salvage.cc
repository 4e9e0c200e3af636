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
          whole_from_(list.size() + 1) {
        for (std::size_t offset = list.size() + 1; offset-- > begin;) {
            whole_from_[offset] = starts_whole_list(offset);
        }
    }

    /// Returns the offset at which the damage begins, if there is any.
    std::optional<std::size_t> add_to(Options& options) const {
        return walked_.well_formed() ? add_well_formed(options) : add_broken(options);
    }

private:
    std::optional<std::size_t> add_broken(Options& options) const {
        for (OptionWalker option(family_, list_, begin_); option.next();) {
            const Shape shape = shape_of(family_, option.code(), option.payload());
            if (may_end_sooner(option, shape) || missing_fill(family_, list_, option.offset())) {
                return option.offset();
            }
            const bool may_go_on = shape != Shape::closed &&
                                   any_whole_from(option.next_offset() + 1, list_.size() + 1);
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

    bool starts_whole_list(std::size_t offset) const {
        if (family_ == Family::ipv4 && offset < list_.size() && list_[offset] == option4::kPad) {
            return whole_from_[offset + 1];
        }
        if (const auto end = missing_fill(family_, list_, offset); end && whole_from_[*end]) {
            return true;
        }
        OptionWalker option(family_, list_, offset);
        // No assigned DHCPv6 code ends in a zero octet, so zeros do not pass for an option.
        return option.next() ? whole_from_[option.next_offset()] && option.code() % 256 != 0
                             : option.well_formed();
    }

    /// Whether the option may have lost an octet, or have a length that is too great.
    bool may_end_sooner(const OptionWalker& option, Shape shape) const {
        const ByteView payload = option.payload();
        const std::size_t start = option.next_offset() - payload.size();
        for (std::size_t size = 0; size < payload.size(); ++size) {
            if (whole_from_[start + size] &&
                (shape != Shape::closed || size == 0 || size + 1 == payload.size() ||
                 shape_of(family_, option.code(), payload.first(size)) != Shape::unfamiliar)) {
                return true;
            }
        }
        return false;
    }

    bool any_whole_from(std::size_t begin, std::size_t end) const {
        for (std::size_t offset = begin; offset < end; ++offset) {
            if (whole_from_[offset]) {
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

    /// Whether familiar options of a reply fill that span. The last may go on past an 0xff which
    /// has passed for End, as a netmask does.
    bool are_options(std::size_t begin, std::size_t end) const {
        for (OptionWalker option(family_, list_, begin); option.next();) {
            const Shape shape = shape_of(family_, option.code(), option.payload());
            if (shape == Shape::unfamiliar || option.code() == option4::kParameterRequest) {
                return false;
            }
            if (option.next_offset() >= end) {
                return option.next_offset() == end ||
                       (end == walked_.offset() && shape == Shape::closed && whole_from_[begin]);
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
    std::vector<bool> whole_from_;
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
