// What one seed makes of a network, a phone and their calls.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace hrpd_sos::simulation {

struct Outcome {
    unsigned calls = 0;
    /// A fifth of all packets was lost each way.
    bool was_lossy = false;
    /// Of the calls, those that the network would take, and how many of these were answered.
    unsigned takeable = 0;
    unsigned connected = 0;
    /// The same for what should leave a call up, and for calls back.
    unsigned mishaps = 0;
    unsigned survived = 0;
    std::vector<std::string> faults;
    std::string trace;
};

Outcome tell_story(std::uint64_t seed, bool traced);

}  // namespace hrpd_sos::simulation
