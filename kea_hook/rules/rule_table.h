#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>

#include "common/ip_address.h"
#include "kea_hook/rules/parameters.h"
#include "kea_hook/rules/prefix_trie.h"

namespace hrpd_sos::hook {

/// Where a client is.
struct Origin {
    /// What the request gives as its link: by an option, a relay's address or the client's own.
    std::optional<IpAddress> address;
    /// The one that Kea has chosen for it. That need not hold the address, as Kea can also go by a
    /// list of relays, an interface or an Interface-Id.
    std::optional<IpPrefix> subnet;
    /// Another of Kea's subnets, on another link, that does hold the address.
    std::optional<IpPrefix> passed_over;
};

/// Which rule a client falls under, and why.
struct Match {
    enum class By : std::uint8_t { client_class, subnet, interface, nothing };

    By by = By::nothing;
    /// The index in "networks". The top level counts as one past the last rule.
    std::size_t rule = 0;
    /// For By::subnet, the address that lies in the rule's prefix.
    IpAddress address;

    /// "networks[2]" or "top-level".
    std::string rule_name() const;
};

/// The parameters, indexed. It never changes, so any number of threads may read it.
class RuleTable {
public:
    explicit RuleTable(Parameters parameters);

    const Parameters& parameters() const { return parameters_; }

    /// Without them, an Origin makes no difference.
    bool has_subnets() const { return !by_prefix_.empty(); }

    /// Takes a Match::rule.
    const Answer& answer(std::size_t rule) const;

    /// The first rule with one of the classes, else the longest prefix, else the interface, else
    /// the top level. `classes` is any range of strings, so that Kea's own need not be copied.
    template <typename Classes>
    Match match(const Classes& classes, const Origin& origin, const std::string& interface) const {
        Match first{.rule = parameters_.networks.size()};
        for (const std::string& name : classes) {
            const auto found = by_class_.find(name);
            if (found != by_class_.end() && found->second < first.rule) {
                first = {Match::By::client_class, found->second};
            }
        }
        return first.by != Match::By::nothing ? first : match_location(origin, interface);
    }

private:
    Match match_location(const Origin& origin, const std::string& interface) const;
    std::optional<Match> match_subnet(const Origin& origin) const;
    /// The longest prefix of any rule that holds all of this one, or null.
    const std::pair<const IpPrefix, std::size_t>* covering(const IpPrefix& prefix) const;

    Parameters parameters_;
    std::unordered_map<std::string, std::size_t> by_class_;
    PrefixTrie by_subnet_;
    std::map<IpPrefix, std::size_t> by_prefix_;
    std::unordered_map<std::string, std::size_t> by_interface_;
};

}  // namespace hrpd_sos::hook
