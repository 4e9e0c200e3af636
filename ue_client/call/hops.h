// The places that a call can be sent to, and what has happened at each in one round.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "ue_client/call/failure.h"
#include "ue_client/call/rounds.h"
#include "ue_client/call/route.h"

namespace hrpd_sos {

/// Indexes, each into the list that the one before it names.
struct Place {
    std::size_t route = 0;
    std::size_t p_cscf = 0;
    std::size_t target = 0;
};

/// A target on one route.
struct Hop {
    Place place;
    const Route* route = nullptr;
    const Target* target = nullptr;
    /// Oldest first.
    std::vector<const Failure*> failures;
    unsigned host_failures = 0;
    unsigned host_silences = 0;

    bool is_fresh() const { return failures.empty(); }
    bool has_failed_with(Registration registration) const {
        return std::ranges::count(failures, registration, &Failure::registration) > 0;
    }
    bool is_owed_anonymous_call() const { return !has_failed_with(Registration::none); }
    /// The latest failure of an INVITE with this registration, or null.
    const Failure* failed_invite(Registration registration) const;

    bool is_on_host_of(const Failure& failure) const;
    bool is_place_of(const Failure& failure) const;
    /// `failure` must outlive the hop.
    void record(const Failure& failure);
};

std::vector<Hop> list_hops(const std::vector<Route>& routes, const Round& round);

/// Null if no hop is owed a call. Within a route the host that has failed least goes first, so
/// every host is tried before any host's second port or transport (RFC 3263 4.3).
const Hop* best_hop(const std::vector<Hop>& hops);

}  // namespace hrpd_sos
