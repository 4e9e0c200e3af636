#include "ue_client/numbers/prefixes.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/text.h"

namespace hrpd_sos {
namespace {

/// The assigned country codes of ITU-T E.164, as runs from the first to the last.
constexpr auto kCallingCodes = std::to_array<std::pair<unsigned, unsigned>>(
    {{1, 1},     {7, 7},     {20, 20},   {27, 27},   {30, 34},   {36, 36},   {39, 41},
     {43, 49},   {51, 58},   {60, 66},   {81, 82},   {84, 84},   {86, 86},   {90, 95},
     {98, 98},   {211, 213}, {216, 216}, {218, 218}, {220, 258}, {260, 269}, {290, 291},
     {297, 299}, {350, 359}, {370, 378}, {380, 383}, {385, 387}, {389, 389}, {420, 421},
     {423, 423}, {500, 509}, {590, 599}, {670, 670}, {672, 683}, {685, 692}, {800, 800},
     {808, 808}, {850, 850}, {852, 853}, {855, 856}, {870, 870}, {878, 878}, {880, 883},
     {886, 886}, {888, 888}, {960, 968}, {970, 977}, {979, 979}, {992, 996}, {998, 998}});

/// Those of North America, and those of TS 22.030 annex B.
constexpr std::array<std::string_view, 4> kIdentityCodes{"*67", "*82", "#31#", "*31#"};

/// No subscriber's number is this short, so a real international number cannot match.
constexpr std::size_t kDigitsAfterCallingCode = 3;

bool is_calling_code(std::string_view digits) {
    const unsigned code = digits.starts_with('0') ? 0 : parse_unsigned(digits).value_or(0);
    return std::ranges::any_of(
        kCallingCodes, [&](const auto& run) { return run.first <= code && code <= run.second; });
}

}  // namespace

std::vector<std::string> without_a_prefix(std::string_view number,
                                          const std::vector<std::string>& dial_prefixes) {
    std::vector<std::string> rests;
    if (number.starts_with('+') && number.size() > kDigitsAfterCallingCode) {
        const std::size_t start = number.size() - kDigitsAfterCallingCode;
        if (is_calling_code(number.substr(1, start - 1)) && is_digits(number.substr(start))) {
            rests.emplace_back(number.substr(start));
        }
    }
    const auto try_prefix = [&](std::string_view prefix) {
        if (number.starts_with(prefix)) {
            rests.emplace_back(number.substr(prefix.size()));
        }
    };
    std::ranges::for_each(kIdentityCodes, try_prefix);
    std::ranges::for_each(dial_prefixes, try_prefix);
    return rests;
}

}  // namespace hrpd_sos
