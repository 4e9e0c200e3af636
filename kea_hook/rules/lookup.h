// The control command hrpd-sos-lookup, less Kea's envelope.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/result.h"
#include "kea_hook/rules/rule_table.h"
#include "kea_hook/rules/value.h"

namespace hrpd_sos::hook {

/// Where Kea would take a client to be, from its relay's address and its classes.
using Locate = std::function<Origin(const IpAddress&, const std::vector<std::string>&)>;

/// What a client with this "address", "client-class" and "interface" would get, and by which rule.
Result<Value> look_up(const RuleTable& rules, const Value& arguments, const Locate& locate);

}  // namespace hrpd_sos::hook
