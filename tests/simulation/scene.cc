#include "tests/simulation/scene.h"

#include <algorithm>

namespace hrpd_sos::simulation {
namespace {

Daemon daemon_for(const Setting& setting) {
    std::vector<IpAddress> p_cscfs(setting.habits.p_cscfs.size());
    std::ranges::generate(p_cscfs, [index = 0U]() mutable { return Network::p_cscf(index++); });
    return {p_cscfs, setting.has_identity, setting.has_location};
}

}  // namespace

Scene::Scene(const Setting& setting, std::uint64_t seed, bool traced)
    : world(seed),
      device(world, daemon_for(setting)),
      network(world, device, setting.habits),
      phone(world, device, setting.offer, setting.quirks) {
    device.radio = setting.radio;
    device.local = setting.local;
    device.pinhole = setting.pinhole;
    if (traced) {
        world.trace = "";
    }
}

unsigned Scene::place_call() {
    phone.dial();
    device.run(3min, [this] { return phone.call().status != 0; });
    return phone.call().status;
}

bool Scene::has_audio() {
    const Network::Call* psap = network.talking();
    const Voice& caller = phone.call().voice;
    return is_talking() && psap != nullptr && device.carries(caller, psap->voice) &&
           device.carries(psap->voice, caller) && caller.codec == psap->voice.codec &&
           caller.far_end_listens;
}

void Scene::change_address(Duration gap) {
    const Duration lag = world.dice.between(1ms, 300ms);
    if (gap > 0s) {
        device.set_address(std::nullopt, lag);
    }
    world.after(gap, [this, lag] {
        device.set_address(address("192.0.2." + std::to_string(++addresses_)), lag);
    });
}

void Scene::check_call() {
    device.run(kSettlingTime);
    const std::size_t ringing = network.count(Network::State::ringing);
    if (phone.call().state == Phone::State::calling && ringing == 0) {
        world.complain("the phone has no final response, and is in no PSAP's queue");
    }
    if (is_talking() && !has_audio()) {
        world.complain("an answered call lacks a media path");
    }
    // Without a link there is no way to end one.
    if (device.own_address() && network.count(Network::State::talking) + ringing > 1) {
        world.complain("more than one PSAP dialog has survived");
    }
}

void Scene::check_end() {
    phone.hang_up();
    device.run(32min);
    if (phone.call().state != Phone::State::ended) {
        world.complain("the phone's call has not ended");
    }
    if (device.resources() > 0 || device.has_work()) {
        world.complain("the gateway still holds something, or has a timer");
    }
}

}  // namespace hrpd_sos::simulation
