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
    if (parsed.urn ||
        classify_without_store(without_send_key(dialled).value_or(std::string(dialled)))) {
        return 0;
    }
    const auto digits = std::ranges::count_if(parsed.number.value_or(""), is_digit);
    return digits > 0 ? static_cast<std::size_t>(digits) : std::numeric_limits<std::size_t>::max();
}

}  // namespace hrpd_sos::gateway
