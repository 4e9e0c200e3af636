#include "ue_client/gateway/call/callers.h"

#include <algorithm>
#include <tuple>

#include "common/text.h"
#include "ue_client/gateway/call/lines.h"

namespace hrpd_sos::gateway {

void Caller::note_call(TimePoint now, bool is_test) {
    (is_test ? last_test_ : last_emergency_) = now;
}

void Caller::add_place(const Phone& phone, std::size_t rank) {
    std::erase_if(places_, [&](const Phone& old) {
        return old.flow.is_same_as(phone.flow) && old.contact_uri == phone.contact_uri;
    });
    places_.insert(places_.begin() + static_cast<std::ptrdiff_t>(std::min(rank, places_.size())),
                   phone);
    places_.resize(std::min(places_.size(), kMaxPlaces));
}

CallerLease Callers::lease(const Phone& phone) {
    callers_.remove_if([this](const Caller& caller) { return !is_recent(caller); });
    if (Caller* known = recognise(phone)) {
        return lease(*known);
    }
    make_room();
    return lease(callers_.emplace_back(wire_.token(), phone));
}

CallerLease Callers::meant_by(const Message& invite) {
    // RFC 3261 20.21. A registrar in between leaves the Contact that the PSAP has dialled only in
    // To.
    for (const std::string& text :
         {invite.uri, invite.to.text, join(invite.items("In-Reply-To"), ",")}) {
        for (Caller& caller : callers_) {
            if (text.find(caller.mark_) != std::string::npos) {
                return lease(caller);
            }
        }
    }
    const auto likeliest =
        std::ranges::max_element(callers_, std::bind_front(&Callers::is_less_likely, this));
    return likeliest == callers_.end() ? nullptr : lease(*likeliest);
}

const Caller* Callers::follow(const Phone& phone) {
    if (const Caller* known = recognise(phone)) {
        return known;
    }
    // It may as well be a second phone with the same account, which must not take the calls back.
    for (Caller& caller : callers_) {
        if (caller.places_.front().user() == phone.user()) {
            caller.add_place(phone, 1);
        }
    }
    return nullptr;
}

Caller* Callers::recognise(const Phone& phone) {
    for (const bool by_contact : {true, false}) {
        for (Caller& caller : callers_) {
            const Phone& known = caller.places_.front();
            const bool has_reconnected = known.flow.is_tcp() && !wire_.is_connected(known.flow) &&
                                         known.flow.remote.address == phone.flow.remote.address;
            if (known.user() == phone.user() &&
                (by_contact ? known.contact_uri == phone.contact_uri : has_reconnected)) {
                caller.move_to(phone);
                return &caller;
            }
        }
    }
    return nullptr;
}

CallerLease Callers::lease(Caller& caller) {
    ++caller.calls_;
    return {&caller, [this](Caller* leaving) {
                --leaving->calls_;
                leaving->last_hang_up_ = agenda_.now();
            }};
}

bool Callers::is_recent(const Caller& caller) const {
    return caller.calls_ > 0 || agenda_.now() <= caller.last_hang_up_ + Lines::kCallBackTime;
}

// One who seems to be in a call still goes before a tester, since that call may be dead.
bool Callers::is_less_likely(const Caller& one, const Caller& other) const {
    const auto likelihood = [this](const Caller& caller) {
        return std::tuple(is_recent(caller), caller.last_emergency_.has_value(), caller.calls_ == 0,
                          caller.last_emergency_, caller.last_test_);
    };
    return likelihood(one) < likelihood(other);
}

void Callers::make_room() {
    if (callers_.size() >= kMaxCallers) {
        // There are fewer calls than callers, so this is one who is in none.
        callers_.erase(
            std::ranges::min_element(callers_, [this](const Caller& one, const Caller& other) {
                return one.calls_ != other.calls_ ? one.calls_ < other.calls_
                                                  : is_less_likely(one, other);
            }));
    }
}

}  // namespace hrpd_sos::gateway
