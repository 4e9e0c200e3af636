// What the common DHCP options look like. A wrong length can make any octets pass for an option,
// and this tells the likely reading from the unlikely one.
#pragma once

#include <cstdint>

#include "common/bytes.h"
#include "common/dhcp_options.h"

namespace hrpd_sos {

enum class Shape : std::uint8_t {
    unfamiliar,  ///< an option that is not common, or a payload that does not suit its code
    open,        ///< it suits its code, as would a longer one that holds what looks like options
    closed,      ///< it suits its code, and no longer one could hide an option
};

Shape shape_of(Family family, OptionCode code, ByteView payload);

}  // namespace hrpd_sos
