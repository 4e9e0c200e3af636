#include "kea_hook/rules/rule_table.h"

namespace hrpd_sos::hook {
namespace {

PrefixTrie index_subnets(const std::vector<Rule>& rules) {
    std::vector<PrefixTrie::Entry> entries;
    for (std::uint32_t index = 0; index < rules.size(); ++index) {
        for (const IpPrefix& prefix : rules[index].subnets) {
            entries.push_back({prefix, index});
        }
    }
    return PrefixTrie(std::move(entries));
}

}  // namespace

std::string Match::rule_name() const {
    return by == By::nothing ? "top-level" : "networks[" + std::to_string(rule) + "]";
}

RuleTable::RuleTable(Parameters parameters)
    : parameters_(std::move(parameters)), by_subnet_(index_subnets(parameters_.networks)) {
    for (std::size_t index = 0; index < parameters_.networks.size(); ++index) {
        const Rule& rule = parameters_.networks[index];
        for (const IpPrefix& prefix : rule.subnets) {
            by_prefix_.try_emplace(prefix, index);
        }
        if (rule.client_class) {
            by_class_.try_emplace(*rule.client_class, index);
        }
        for (const std::string& name : rule.interfaces) {
            by_interface_.try_emplace(name, index);
        }
    }
}

const Answer& RuleTable::answer(std::size_t rule) const {
    return rule < parameters_.networks.size() ? parameters_.networks[rule].answer
                                              : parameters_.top_level;
}

const std::pair<const IpPrefix, std::size_t>* RuleTable::covering(const IpPrefix& prefix) const {
    for (unsigned length = prefix.length + 1; length-- > 0;) {
        const auto found = by_prefix_.find({prefix.network.masked(length), length});
        if (found != by_prefix_.end()) {
            return &*found;
        }
    }
    return nullptr;
}

std::optional<Match> RuleTable::match_subnet(const Origin& origin) const {
    const auto& address = origin.address;
    if (!origin.subnet || (address && origin.subnet->contains(*address))) {
        const auto rule = address ? by_subnet_.longest_match(*address) : std::nullopt;
        return rule ? std::optional(Match{Match::By::subnet, *rule, *address}) : std::nullopt;
    }
    const auto* best = covering(*origin.subnet);
    const auto bits = static_cast<unsigned>(8 * address_size(parameters_.family));
    const auto* own = address ? covering({*address, bits}) : nullptr;
    // A rule for a few relays still counts, but not one for a subnet that Kea has passed over.
    if (own != nullptr &&
        !(origin.passed_over && own->first.length <= origin.passed_over->length) &&
        (best == nullptr || own->first.length > best->first.length)) {
        return Match{Match::By::subnet, own->second, *address};
    }
    return best != nullptr
               ? std::optional(Match{Match::By::subnet, best->second, origin.subnet->network})
               : std::nullopt;
}

Match RuleTable::match_location(const Origin& origin, const std::string& interface) const {
    if (const auto match = match_subnet(origin)) {
        return *match;
    }
    if (const auto found = by_interface_.find(interface); found != by_interface_.end()) {
        return {Match::By::interface, found->second};
    }
    return {Match::By::nothing, parameters_.networks.size()};
}

}  // namespace hrpd_sos::hook
