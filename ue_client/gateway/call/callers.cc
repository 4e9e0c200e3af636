#include "ue_client/gateway/call/callers.h"

#include <algorithm>
#include <tuple>

#include "common/text.h"
#include "ue_client/gateway/call/lines.h"

namespace hrpd_sos::gateway {

void Caller::note_call(TimePoint now, bool is_test) {
    (is_test ? last_test_ : last_emergency_) = now;
}

std::vector<Phone> Caller::places() const {
    std::vector<Phone> all = other_places_;
    all.insert(has_left_ ? all.end() : all.begin(), home_);
    return all;
}

void Caller::move_to(const Phone& phone) {
    has_left_ = false;
    add_other_place(std::exchange(home_, phone));
}

void Caller::add_other_place(const Phone& phone) {
    std::erase_if(other_places_, [&](const Phone& old) { return old.is_at(phone); });
    other_places_.insert(other_places_.begin(), phone);
    std::erase_if(other_places_, [&](const Phone& old) { return old.is_at(home_); });
    other_places_.resize(std::min(other_places_.size(), kMaxOtherPlaces));
}

CallerLease Callers::lease(const Phone& phone) {
    callers_.remove_if([this](const Caller& caller) { return !is_recent(caller); });
    if (Caller* known = recognise(phone)) {
        return lease(*known);
    }
    note_stranger(phone);
    make_room();
    return lease(callers_.emplace_back(wire_.token(), phone));
}

CallerLease Callers::meant_by(const Message& invite) {
    // A proxy may rewrite the Request-URI, but not To. In-Reply-To has Call-IDs (RFC 3261 20.21).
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
    note_stranger(phone);
    for (Caller& caller : callers_) {
        caller.has_left_ |= caller.home_.flow.is_same_as(phone.flow);
    }
    return nullptr;
}

void Callers::note_leaving(const Phone& phone) {
    for (Caller& caller : callers_) {
        caller.has_left_ |= caller.home_.user() == phone.user() && caller.home_.is_at(phone);
    }
}

// It may as well be a second phone with the same account, which must not take the calls back.
void Callers::note_stranger(const Phone& phone) {
    for (Caller& caller : callers_) {
        if (caller.home_.user() == phone.user()) {
            caller.add_other_place(phone);
        }
    }
}

Caller* Callers::recognise(const Phone& phone) {
    for (const bool by_contact : {true, false}) {
        for (Caller& caller : callers_) {
            const Phone& known = caller.home_;
            // Phones behind two NATs may have the same Contact.
            const bool is_alike = known.user() == phone.user() &&
                                  known.flow.remote.address == phone.flow.remote.address &&
                                  known.flow.transport == phone.flow.transport;
            if (is_alike && (by_contact ? known.contact_uri == phone.contact_uri
                                        : known.flow.is_tcp() && !wire_.is_connected(known.flow))) {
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
