// A device with a phone in an operator's network, and the promises that hold whatever happens.
#pragma once

#include <cstdint>

#include "tests/simulation/network.h"
#include "tests/simulation/phone.h"

namespace hrpd_sos::simulation {

struct Setting {
    Habits habits;
    Link radio{.delay = 40ms};
    Link local;
    std::optional<Duration> pinhole;
    bool has_identity = true;
    bool has_location = false;
    Offer offer = Offer::audio;
    Quirks quirks;
};

/// A broken promise goes to the world's `faults`.
class Scene {
public:
    /// Long enough for each transaction that is under way to end, and one that follows it.
    static constexpr Duration kSettlingTime = 100s;

    Scene(const Setting& setting, std::uint64_t seed, bool traced);

    /// Returns the status of the final response, or 0 if there is none for three minutes.
    unsigned place_call();
    bool is_talking() const { return phone.call().state == Phone::State::talking; }
    /// Whether the phone and the PSAP hear each other, with a codec that both have.
    bool has_audio();
    /// Moves the device to an address that it has not had, after `gap` without one.
    void change_address(Duration gap);

    /// Lets all settle, and checks the promises about a call in whatever state it is.
    void check_call();
    /// Hangs up, waits until no call back is expected, and checks that nothing is left.
    void check_end();

    World world;
    Device device;
    Network network;
    Phone phone;

private:
    unsigned addresses_ = 10;
};

}  // namespace hrpd_sos::simulation
