// The control command hrpd-sos-lookup, less Kea's envelope.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "common/result.h"
#include "kea_hook/rules/rule_table.h"
#include "kea_hook/rules/value.h"

namespace hrpd_sos::hook {

struct Client {
    std::vector<std::string> classes;
    std::optional<IpAddress> address;
    std::string interface;
};

/// Where Kea would take a client to be.
using Locate = std::function<Origin(Family, const Client&)>;

/// What a client with this "address", "client-class" and "interface" would get, and by which rule.
Result<Value> look_up(const RuleTable& rules, const Value& arguments, const Locate& locate);

}  // namespace hrpd_sos::hook
