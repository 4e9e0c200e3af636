#pragma once

#include <string>
#include <vector>

#include "ue_client/numbers/number_store.h"

namespace hrpd_sos {

struct NumberSettings {
    std::vector<ConfiguredNumber> configured;
    bool country_numbers = true;
    std::vector<std::string> dial_prefixes;
    /// Empty if there is none.
    std::string at_port;
};

}  // namespace hrpd_sos
