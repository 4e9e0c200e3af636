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
/// From when in the call a host may be tried again. Nothing means never.
using Turn = std::optional<Duration>;

Turn sooner(Turn a, Turn b) {
    return a && (!b || *a < *b) ? a : b;
}

Turn turn_after(const Failure& failure, const Failures& of_host) {
    if (failure.retry_after) {
        return failure.elapsed + *failure.retry_after;
    }
    const auto is_refusal = [](const Failure* one) { return one->is_response_to_invite(); };
    const auto is_refusal_here = [&](const Failure* one) {
        return is_refusal(one) && one->hop == failure.hop;
    };
    // A closed port beside one that answers is no outage.
    const bool outage =
        failure.status == kSilence && (std::ranges::none_of(of_host, is_refusal) ||
                                       std::ranges::any_of(of_host, is_refusal_here));
    const bool overload = failure.round < kRoundsForOverload &&
                          (failure.status == 408 || failure.status == 503 || failure.status == 504);
    return outage || overload ? Turn(Duration()) : std::nullopt;
}

/// Only the last word counts, for each target and kind of registration.
Turn turn_of(const Failures& of_host) {
    Turn turn;
    for (auto one = of_host.begin(); one != of_host.end(); ++one) {
        const auto replaces = [&](const Failure* later) {
            return later->hop == (*one)->hop && later->registration == (*one)->registration;
        };
        if (std::none_of(one + 1, of_host.end(), replaces)) {
            turn = sooner(turn, turn_after(**one, of_host));
        }
    }
    return turn;
}

/// Each host's failures in the latest round before this one that it took part in.
std::map<IpAddress, Failures> latest_by_host(unsigned round, std::span<const Failure> tried) {
    std::map<IpAddress, Failures> hosts;
    for (const Failure& failure : tried) {
        if (failure.round >= round || !failure.hop || failure.of_ordinary_call) {
            continue;
        }
        Failures& failures = hosts[failure.hop->address];
        if (!failures.empty() && failures.back()->round < failure.round) {
            failures.clear();
        }
        failures.push_back(&failure);
    }
    return hosts;
}

}  // namespace

bool Round::includes(const Target& target) const {
    const auto of_host = std::ranges::find(proven, target.address, &Target::address);
    return std::ranges::count(left_out, target.address) == 0 &&
           (of_host == proven.end() || *of_host == target);
}

std::optional<Round> plan_round(unsigned number, std::span<const Failure> tried, Duration elapsed) {
    Round round;
    std::map<IpAddress, Turn> turns;
    Turn first;
    for (const auto& [host, failures] : latest_by_host(number, tried)) {
        first = sooner(first, turns[host] = turn_of(failures));
        const auto response = std::ranges::find_if(failures, &Failure::is_response_to_invite);
        if (response != failures.end()) {
            round.proven.push_back(*(*response)->hop);
        }
    }
    if (number > 0 && std::ranges::count(tried, number, &Failure::round) == 0) {
        if (!first) {
            return std::nullopt;
        }
        round.pause = std::max<Duration>(*first - elapsed,
                                         kFirstPause * (1 << std::min(number - 1, kDoublings)));
    }
    for (const auto& [host, turn] : turns) {
        if (!turn || *turn > elapsed + round.pause) {
            round.left_out.push_back(host);
        }
    }
    // The first round has tried each kind of call. In a later one, a host's wish is kept at once.
    for (const Failure& failure : tried) {
        if (number > 0 && failure.round == number && failure.retry_after && failure.hop &&
            failure.request == SipRequest::invite) {
            round.left_out.push_back(failure.hop->address);
        }
    }
    return round;
}

}  // namespace hrpd_sos
