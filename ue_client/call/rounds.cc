#include "ue_client/call/rounds.h"

#include <algorithm>
#include <map>

namespace hrpd_sos {
namespace {

constexpr Duration kFirstPause{500};
constexpr unsigned kDoublings = 3;
/// An overload that names no time is given this many more rounds, which take 3.5 s.
constexpr unsigned kRoundsForOverload = 3;

using Failures = std::vector<const Failure*>;
/// Nothing means for ever.
using Wait = std::optional<Duration>;

Wait shorter(Wait a, Wait b) {
    return a && (!b || *a < *b) ? a : b;
}

Wait wait_after(const Failure& failure, const Failures& of_host) {
    if (failure.retry_after) {
        return failure.retry_after;
    }
    // A client refuses a REGISTER by itself if it has no identity, so only an INVITE shows life.
    const auto is_refusal = [](const Failure* one) {
        return one->request == SipRequest::invite && one->status != kSilence;
    };
    const auto is_refusal_here = [&](const Failure* one) {
        return is_refusal(one) && one->hop == failure.hop;
    };
    // A closed port beside one that answers is no outage.
    const bool outage =
        failure.status == kSilence && (std::ranges::none_of(of_host, is_refusal) ||
                                       std::ranges::any_of(of_host, is_refusal_here));
    const bool overload = failure.round < kRoundsForOverload &&
                          (failure.status == 408 || failure.status == 503 || failure.status == 504);
    return outage || overload ? Wait(Duration()) : std::nullopt;
}

/// Only the last word counts, for each target and kind of registration.
Wait wait_for(const Failures& of_host) {
    Wait wait;
    for (auto one = of_host.begin(); one != of_host.end(); ++one) {
        const auto replaces = [&](const Failure* later) {
            return later->hop == (*one)->hop && later->registration == (*one)->registration;
        };
        if (std::none_of(one + 1, of_host.end(), replaces)) {
            wait = shorter(wait, wait_after(**one, of_host));
        }
    }
    return wait;
}

std::map<IpAddress, Failures> by_host(unsigned round, std::span<const Failure> tried) {
    std::map<IpAddress, Failures> hosts;
    for (const Failure& failure : tried) {
        if (failure.round == round && failure.hop && !failure.of_ordinary_call) {
            hosts[failure.hop->address].push_back(&failure);
        }
    }
    return hosts;
}

}  // namespace

std::optional<Round> plan_round(unsigned number, std::span<const Failure> tried) {
    std::map<IpAddress, Wait> waits;
    Round round;
    for (unsigned before = 0; before < number; ++before) {
        for (const auto& [host, failures] : by_host(before, tried)) {
            waits[host] = wait_for(failures);
        }
        Wait least;
        for (const auto& [host, wait] : waits) {
            least = shorter(least, wait);
        }
        if (!least) {
            return std::nullopt;
        }
        round = {std::max(*least, Duration(kFirstPause * (1 << std::min(before, kDoublings))))};
        for (auto& [host, wait] : waits) {
            if (!wait || (*wait -= round.pause) > Duration()) {
                round.left_out.push_back(host);
            }
        }
    }
    return round;
}

}  // namespace hrpd_sos
