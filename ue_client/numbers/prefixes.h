// What a phone or its user may put in front of an emergency number.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hrpd_sos {

/// What is left of `number` for each prefix that it starts with. A prefix is a country calling
/// code, a code that hides or shows the caller's number, or one of `dial_prefixes`.
std::vector<std::string> without_a_prefix(std::string_view number,
                                          const std::vector<std::string>& dial_prefixes);

}  // namespace hrpd_sos
