#include "ue_client/call/next_step.h"

#include <algorithm>
#include <array>

namespace hrpd_sos {
namespace {

/// A second target of a silent host gets this fraction of the time. The radio is awake by then.
constexpr int kSecondTargetDivisor = 3;
/// TS 24.229 table 7.8.1.
constexpr Duration kLongestEmergReg = std::chrono::seconds(20);
constexpr std::size_t kMaxStandby = 4;

/// What a call can do without.
struct Extras {
    bool location = false;
    /// Video, text or RTP feedback.
    bool media = false;

    bool any() const { return location || media; }
};

struct Choice {
    const Hop* hop = nullptr;
    Registration registration = Registration::none;
    Extras extras;
    /// The network has insisted on a registration that has failed before.
    bool patient = false;
};

/// One round of a call, up to some failure.
struct Situation {
    /// With the failures of all rounds.
    CallSoFar call;
    unsigned round = 0;
    std::vector<Hop> hops;
    /// Of this round.
    const Failure* last = nullptr;

    void record(const Failure& failure) {
        if (failure.round == round) {
            last = &failure;
            for (Hop& hop : hops) {
                hop.record(failure);
            }
        }
    }

    Extras extras_of(const Failure& failure) const {
        return {failure.located.value_or(false), call.has_extra_media && !failure.plain_audio};
    }

    /// The extras that a refusal points to, of those that its INVITE had.
    Extras blamed_by(const Failure& failure) const {
        // Beside 424, these say that the body is malformed, too large or of an unknown type.
        constexpr std::array kOfLocation{kBadLocation, 400U, 413U, 415U, 513U};
        if (failure.request != SipRequest::invite || failure.of_ordinary_call) {
            return {};
        }
        const Extras had = extras_of(failure);
        return {had.location && std::ranges::count(kOfLocation, failure.status) > 0,
                had.media && (failure.status == 488 || failure.status == 606)};
    }

    /// True if in an earlier round it met silence with a location, where a bare INVITE did not.
    bool was_too_large(const Failure& failure) const {
        return failure.round < round && failure.status == kSilence &&
               failure.request == SipRequest::invite && failure.located == true &&
               std::ranges::any_of(call.tried, [&](const Failure& other) {
                   return other.hop == failure.hop && other.round == failure.round &&
                          other.located == false && other.is_response_to_invite();
               });
    }

    /// Those of `wanted` that no refusal has pointed to.
    Extras unblamed(Extras wanted = {true, true}) const {
        Extras left{wanted.location && call.has_location, wanted.media && call.has_extra_media};
        for (const Failure& failure : call.tried) {
            const Extras blamed = blamed_by(failure);
            left = {left.location && !blamed.location && !was_too_large(failure),
                    left.media && !blamed.media};
        }
        return left;
    }
};

/// True if one more silent REGISTER would pass the longest emerg-reg timer. It counts with the
/// default timers, so that whoever asks for more patience does not get fewer registrations.
bool is_too_late_to_register(const Situation& now) {
    constexpr Duration kResponse = CallTimers().response;
    std::vector<IpAddress> hosts;
    Duration spent{};
    for (const Failure& failure : now.call.tried) {
        if (failure.hop && failure.request == SipRequest::registration &&
            failure.status == kSilence && failure.round == now.round) {
            const bool again = std::ranges::count(hosts, failure.hop->address) > 0;
            spent += again ? kResponse / kSecondTargetDivisor : kResponse;
            hosts.push_back(failure.hop->address);
        }
    }
    return spent + kResponse > kLongestEmergReg;
}

/// An ordinary registration runs through one hop, so it is of no use once it has failed.
Registration registration_on_fresh_hop(const CallSoFar& call) {
    const auto rules_out_normal = [](const Failure& failure) {
        return failure.asked ||
               (failure.registration == Registration::normal && !failure.of_ordinary_call);
    };
    return call.registration == Registration::normal &&
                   std::ranges::any_of(call.tried, rules_out_normal)
               ? Registration::emergency
               : call.registration;
}

/// A 408 comes from a proxy that got no answer from further on.
bool is_server_failure(unsigned status) {
    return status == kSilence || status == 408 || status / 100 == 5;
}

/// The registration that may get past this refusal; nothing if the fault is not in who calls.
std::optional<Registration> remedy_for(const Failure& failure) {
    if (is_server_failure(failure.status)) {
        return std::nullopt;
    }
    if (failure.request == SipRequest::registration) {
        return Registration::none;
    }
    const bool refuses_caller =
        failure.status == 401 || failure.status == 403 || failure.status == 407;
    if (failure.registration == Registration::normal &&
        (refuses_caller || failure.status == kAlternativeService)) {
        return Registration::emergency;
    }
    return refuses_caller ? std::optional(Registration::none) : std::nullopt;
}

/// True if the refusal of an INVITE calls for a REGISTER, however earlier ones have fared.
bool insists_on_registering(const Hop& hop, const Failure& last) {
    if (last.request != SipRequest::invite) {
        return false;
    }
    if (last.restoration) {
        return std::ranges::count(hop.failures, true, &Failure::restoration) == 1;
    }
    if (last.asked != Registration::emergency) {
        return false;
    }
    // The network may have lost a registration of this very call.
    const auto asks = std::ranges::count_if(hop.failures, [](const Failure* one) {
        return one->registration == Registration::none && one->asked == Registration::emergency;
    });
    return hop.failed_invite(Registration::emergency) == nullptr ||
           (last.registration == Registration::none && asks == 1);
}

/// How to go on at the hop of the last failure; nothing if it is time to move on.
std::optional<Choice> follow_up(const Hop& hop, const Situation& now) {
    const Failure& last = *now.last;
    if (last.of_ordinary_call) {
        return Choice{&hop, last.asked.value_or(registration_on_fresh_hop(now.call)),
                      now.unblamed()};
    }
    const Extras extras = now.unblamed(now.extras_of(last));
    if (last.changes_service && last.request == SipRequest::invite) {
        return Choice{&hop, last.asked.value_or(last.registration), extras};
    }
    if (now.blamed_by(last).any()) {
        return Choice{&hop, last.registration, extras};
    }
    if (insists_on_registering(hop, last)) {
        return Choice{&hop, Registration::emergency, extras,
                      hop.has_failed_with(Registration::emergency)};
    }
    for (const auto& registration : {last.asked, remedy_for(last)}) {
        if (registration && !hop.has_failed_with(*registration)) {
            return Choice{&hop, *registration, extras};
        }
    }
    return std::nullopt;
}

/// Nothing if it is time to move on to `best`.
std::optional<Choice> stay(const Situation& now, const Hop* best) {
    if (now.last == nullptr) {
        return std::nullopt;
    }
    const auto found =
        std::ranges::find_if(now.hops, [&](const Hop& hop) { return hop.is_place_of(*now.last); });
    const Hop* hop = found != now.hops.end() ? &*found : nullptr;
    // The ordinary call may have gone through a P-CSCF that is not for emergencies.
    if (now.last->of_ordinary_call && (hop == nullptr || hop->route->through_home_agent)) {
        hop = best;
    }
    return hop != nullptr ? follow_up(*hop, now) : std::nullopt;
}

bool is_owed_bare_call(const Hop& hop, Registration registration, const Situation& now) {
    const Failure* invite = hop.failed_invite(registration);
    const auto was_bare = [&](const Failure* failure) {
        return failure->registration == registration && !now.extras_of(*failure).any();
    };
    if (invite == nullptr || std::ranges::any_of(hop.failures, was_bare)) {
        return false;
    }
    // Silence may mean that large packets are dropped. One transport is enough to find that out.
    const auto is_udp_of_host = [&](const Hop& other) {
        return other.is_on_host_of(*invite) && other.target->transport == Transport::udp;
    };
    return invite->status != kSilence || is_udp_of_host(hop) ||
           std::ranges::none_of(now.hops, is_udp_of_host);
}

/// No extra may cost the call, so what has failed with one is tried with none, first by name.
Choice bare_call(const Situation& now) {
    for (const auto registration :
         {Registration::normal, Registration::emergency, Registration::none}) {
        for (const Hop& hop : now.hops) {
            if (is_owed_bare_call(hop, registration, now)) {
                return {&hop, registration};
            }
        }
    }
    return {};
}

Choice choose(const Situation& now) {
    const Hop* best = best_hop(now.hops);
    // The last steps before the limit are kept for the anonymous calls.
    const auto owed = std::ranges::count_if(now.hops, &Hop::is_owed_anonymous_call);
    if (now.call.tried.size() + static_cast<std::size_t>(owed) >= kMaxTried) {
        return {best, Registration::none, now.unblamed()};
    }
    if (const auto choice = stay(now, best)) {
        return *choice;
    }
    if (best == nullptr) {
        return bare_call(now);
    }
    const bool may_register = best->is_fresh() && !is_too_late_to_register(now);
    return {best, may_register ? registration_on_fresh_hop(now.call) : Registration::none,
            now.unblamed()};
}

/// True if little is to be hoped from a hop: it has not responded in this call, and its host has
/// either been silent twice or refused the call at another target.
bool is_long_shot(const Hop& hop, std::span<const Failure> tried) {
    unsigned silences = 0;
    bool host_has_responded = false;
    for (const Failure& failure : tried) {
        if (hop.is_place_of(failure) && failure.is_response_to_invite()) {
            return false;
        }
        silences += hop.is_on_host_of(failure) && failure.status == kSilence ? 1 : 0;
        host_has_responded |= hop.is_on_host_of(failure) && failure.is_response_to_invite();
    }
    return host_has_responded || silences >= 2;
}

/// A step is cut short only for the sake of the steps that wait behind it. For a client that gets
/// further rounds there always are such steps, and it keeps a silent one open.
Duration timeout_of(const Choice& choice, const Situation& now, const CallTimers& timers) {
    const Hop& chosen = *choice.hop;
    const auto waits = [&](const Hop& hop) {
        return &hop != &chosen && hop.is_owed_anonymous_call();
    };
    const bool is_last = !now.call.elapsed && choice.registration == Registration::none &&
                         chosen.is_owed_anonymous_call() && std::ranges::none_of(now.hops, waits);
    if (choice.patient || is_last) {
        return timers.setup;
    }
    const auto is_other_host = [&](const Hop& hop) {
        return waits(hop) && hop.target->address != chosen.target->address;
    };
    const bool hurry = (chosen.is_fresh() && chosen.host_silences > 0 &&
                        std::ranges::any_of(now.hops, is_other_host)) ||
                       (now.call.elapsed && is_long_shot(chosen, now.call.tried));
    return std::min(timers.response, timers.setup) / (hurry ? kSecondTargetDivisor : 1);
}

std::vector<NextHop> standby_for(const Choice& choice, const std::vector<Hop>& hops) {
    std::vector<NextHop> list;
    for (const Hop& hop : hops) {
        const IpAddress& host = hop.target->address;
        const auto has_host = [&](const NextHop& one) { return one.target.address == host; };
        if (!choice.patient && list.size() < kMaxStandby && hop.host_failures == 0 &&
            host != choice.hop->target->address && hop.target->transport != Transport::tls &&
            hop.route->through_home_agent == choice.hop->route->through_home_agent &&
            std::ranges::none_of(list, has_host)) {
            list.push_back({hop.route->interface, hop.route->source, *hop.target});
        }
    }
    return list;
}

/// What a failure does not say of its step is as it was offered at the time.
void complete(Failure& failure, const Situation& before) {
    const bool lacks_link =
        !failure.source && std::ranges::count_if(before.hops, [&](const Hop& hop) {
                               return hop.is_place_of(failure);
                           }) > 1;
    if (!lacks_link && (failure.located || !before.call.has_location)) {
        return;
    }
    const Choice offered = choose(before);
    const bool as_offered = offered.hop != nullptr && offered.hop->is_place_of(failure);
    if (lacks_link && as_offered) {
        failure.source = offered.hop->route->source;
    }
    failure.located =
        failure.located.value_or((as_offered ? offered.extras : before.unblamed()).location);
}

std::optional<Step> step_in_round(unsigned number, const Round& round,
                                  const std::vector<Route>& routes, const CallSoFar& call,
                                  const CallTimers& timers) {
    std::vector<Failure> tried(call.tried.begin(), call.tried.end());
    Situation now{call, number, list_hops(routes, round)};
    for (std::size_t count = 0; count < tried.size(); ++count) {
        now.call.tried = std::span(tried).first(count);
        complete(tried[count], now);
        now.record(tried[count]);
    }
    now.call.tried = tried;

    const Choice choice = choose(now);
    if (choice.hop == nullptr) {
        return std::nullopt;
    }
    return Step{.place = choice.hop->place,
                .registration = choice.registration,
                .with_location = choice.extras.location,
                .plain_audio = call.has_extra_media && !choice.extras.media,
                .round = number,
                .delay = round.pause,
                .timeout = timeout_of(choice, now, timers),
                .standby = call.elapsed ? standby_for(choice, now.hops) : std::vector<NextHop>()};
}

}  // namespace

std::optional<Step> next_step(const std::vector<Route>& routes, CallSoFar call,
                              const CallTimers& timers) {
    if (call.tried.size() >= kMaxTried) {
        return std::nullopt;
    }
    // The late result of an earlier round's step is news of the round in which it has come.
    std::vector<Failure> tried(call.tried.begin(), call.tried.end());
    unsigned present = 0;
    for (Failure& failure : tried) {
        present = failure.round = std::max(present, failure.round);
    }
    call.tried = tried;
    const Duration elapsed = call.elapsed.value_or(Duration());
    auto step = step_in_round(present, plan_round(present, call.tried, elapsed).value_or(Round()),
                              routes, call, timers);
    if (!step && call.elapsed) {
        if (const auto next = plan_round(present + 1, call.tried, elapsed)) {
            step = step_in_round(present + 1, *next, routes, call, timers);
        }
    }
    const bool too_late = step && step->round > 0 && elapsed + step->delay > kRetryWindow;
    return too_late ? std::nullopt : step;
}

}  // namespace hrpd_sos
