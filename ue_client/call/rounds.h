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
    /// Before its first step.
    Duration pause{};
    /// The hosts that have refused for good, or have asked for a longer pause.
    std::vector<IpAddress> left_out;
};

/// Round 0 is the first. Nothing if every host has refused for good.
std::optional<Round> plan_round(unsigned number, std::span<const Failure> tried);

}  // namespace hrpd_sos
