#include "ue_client/gateway/plan/dial_string.h"

#include <algorithm>
#include <limits>

#include "common/text.h"
#include "ue_client/numbers/classification.h"
#include "ue_client/numbers/dialled.h"

namespace hrpd_sos::gateway {

std::optional<std::string> without_send_key(std::string_view dialled) {
    auto number = Dialled::parse(dialled).number;
    if (!number || !number->ends_with('#')) {
        return std::nullopt;
    }
    number->pop_back();
    return number;
}

std::size_t doubt_about(std::string_view dialled) {
    const Dialled parsed = Dialled::parse(dialled);
    const std::string number = without_send_key(dialled).value_or(parsed.number.value_or(""));
    if (parsed.urn || classify_without_store(number)) {
        return 0;
    }
    const auto digits = static_cast<std::size_t>(std::ranges::count_if(number, is_digit));
    // Only the daemon knows the prefixes for an outside line.
    const bool may_have_prefix =
        digits <= kMostEmergencyDigits && (number.ends_with("112") || number.ends_with("911"));
    if (may_have_prefix || classify(NumberStore(), number).emergency()) {
        return 1;
    }
    return digits > 0 ? digits : std::numeric_limits<std::size_t>::max();
}

}  // namespace hrpd_sos::gateway
