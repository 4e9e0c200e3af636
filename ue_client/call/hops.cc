#include "ue_client/call/hops.h"

#include <cstdint>
#include <tuple>

namespace hrpd_sos {
namespace {

/// After this many silences a host is taken for dead, and waits behind all that is untried.
constexpr unsigned kSilencesOfDeadHost = 2;

enum class Turn : std::uint8_t { fresh, again, fresh_on_dead_host, again_after_silence };

Turn turn_of(const Hop& hop) {
    if (hop.is_fresh()) {
        return hop.host_silences < kSilencesOfDeadHost ? Turn::fresh : Turn::fresh_on_dead_host;
    }
    return hop.failures.back()->status == kSilence ? Turn::again_after_silence : Turn::again;
}

}  // namespace

const Failure* Hop::failed_invite(Registration registration) const {
    const auto found = std::find_if(failures.rbegin(), failures.rend(), [&](const Failure* one) {
        return one->registration == registration && one->request == SipRequest::invite;
    });
    return found != failures.rend() ? *found : nullptr;
}

bool Hop::is_on_host_of(const Failure& failure) const {
    return failure.hop && failure.hop->address == target->address &&
           (!failure.source || failure.source == route->source);
}

bool Hop::is_place_of(const Failure& failure) const {
    return is_on_host_of(failure) && failure.hop == *target;
}

void Hop::record(const Failure& failure) {
    if (failure.of_ordinary_call || !is_on_host_of(failure)) {
        return;
    }
    ++host_failures;
    host_silences += failure.status == kSilence ? 1 : 0;
    if (is_place_of(failure)) {
        failures.push_back(&failure);
    }
}

std::vector<Hop> list_hops(const std::vector<Route>& routes, const Round& round) {
    std::vector<Hop> hops;
    hops.reserve(4 * routes.size());
    for (std::size_t route = 0; route < routes.size(); ++route) {
        const auto& list = routes[route].p_cscf;
        for (std::size_t p_cscf = 0; p_cscf < list.size(); ++p_cscf) {
            const auto& targets = list[p_cscf].targets;
            for (std::size_t target = 0; target < targets.size(); ++target) {
                if (round.includes(targets[target])) {
                    hops.push_back({{route, p_cscf, target}, &routes[route], &targets[target]});
                }
            }
        }
    }
    return hops;
}

const Hop* best_hop(const std::vector<Hop>& hops) {
    const auto rank = [](const Hop& hop) {
        return std::tuple(hop.route->through_home_agent, turn_of(hop), hop.place.route,
                          hop.host_failures);
    };
    const Hop* best = nullptr;
    for (const Hop& hop : hops) {
        if (hop.is_owed_anonymous_call() && (best == nullptr || rank(hop) < rank(*best))) {
            best = &hop;
        }
    }
    return best;
}

}  // namespace hrpd_sos
