#include "kea_hook/rules/rule_table.h"

#include <algorithm>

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
        has_subnets_ = has_subnets_ || !rule.subnets.empty();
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

std::optional<Match> RuleTable::match_address(const IpAddress& address) const {
    const auto rule = by_subnet_.longest_match(address);
    return rule ? std::optional(Match{Match::By::subnet, *rule, address}) : std::nullopt;
}

Match RuleTable::match_location(const Origin& origin, const std::string& interface) const {
    const auto by_address = origin.address ? match_address(*origin.address) : std::nullopt;
    if (origin.subnet && !(origin.address && origin.subnet->contains(*origin.address))) {
        // A rule that names this very address, such as one relay's, is the most particular.
        const auto is_single = [&](const IpPrefix& prefix) {
            return prefix.network == origin.address &&
                   prefix.length == 8 * address_size(parameters_.family);
        };
        const bool named =
            by_address &&
            std::ranges::any_of(parameters_.networks[by_address->rule].subnets, is_single);
        if (const auto by_kea = match_address(origin.subnet->network); by_kea && !named) {
            return *by_kea;
        }
    }
    if (by_address) {
        return *by_address;
    }
    if (const auto found = by_interface_.find(interface); found != by_interface_.end()) {
        return {Match::By::interface, found->second};
    }
    return {Match::By::nothing, parameters_.networks.size()};
}

}  // namespace hrpd_sos::hook
