// Takes out of a DHCP reply what its server is certain to have sent.
#pragma once

#include <cstdint>
#include <optional>

#include "common/bytes.h"
#include "common/ip_address.h"
#include "common/result.h"

namespace hrpd_sos {

/// From the least to the worst.
enum class Damage : std::uint8_t {
    none,
    ragged_end,    ///< stray octets, or no End option: more may have followed
    lost_options,  ///< some options had to be left out
};

struct SalvagedReply {
    /// The same header, and a well-formed list of the options that are certain.
    Bytes message;
    Damage damage = Damage::none;
    /// Where the damage begins, if there is any.
    std::optional<Error> fault;
};

/// Keeps the options before the first that may be damaged. Nothing says where the next option
/// starts after a wrong length, so nothing after it is kept. It reads the bare form too. A message
/// that is shorter than its header comes back as it is.
SalvagedReply salvage_reply(Family family, ByteView reply);

}  // namespace hrpd_sos
