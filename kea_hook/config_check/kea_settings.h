// Reads Kea's own settings. What is malformed in them is left for Kea to report.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/dhcp_options.h"
#include "kea_hook/rules/field.h"

namespace hrpd_sos::hook {

inline const std::string kSetPcscf = R"(set "p-cscf" at the top level of the hook's parameters)";

/// The member's text, or "" if there is no such member.
std::string text_of(const Field& map, std::string_view key);

/// The items of the list with this name, or none if there is no such list.
std::vector<Field> items_of(const std::optional<Field>& map, std::string_view key);

/// "subnet4" or "subnet6".
std::string subnets_key(Family family);

/// Whether an option-data or option-def entry is for an option of the message itself.
bool is_top_level_option(Family family, const Field& map);

/// The code of the option that a map gives by "code" or by "name". 0 if it is not known.
unsigned option_code(Family family, const Field& server, const Field& map);

}  // namespace hrpd_sos::hook
