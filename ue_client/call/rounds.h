// Whether a call that has failed everywhere is worth another round, when, and at which hosts.
#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <vector>

#include "common/boot_time.h"
#include "ue_client/call/failure.h"

namespace hrpd_sos {

/// No step of a later round starts after this much of the call. A PBX may have another trunk.
inline constexpr Duration kRetryWindow = std::chrono::seconds(30);

struct Round {
    /// Before its first step. It is zero once the round has begun.
    Duration pause{};
    /// The hosts that have refused for good, or have asked for a pause that is not over.
    std::vector<IpAddress> left_out;
    /// A host that has responded is tried again only there.
    std::vector<Target> proven;

    bool includes(const Target& target) const;
};

/// Round 0 is the first, and the rounds of `tried` never fall.
/// Nothing if every host has refused for good.
std::optional<Round> plan_round(unsigned number, std::span<const Failure> tried, Duration elapsed);

}  // namespace hrpd_sos
