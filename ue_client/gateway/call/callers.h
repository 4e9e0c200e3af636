// The phones that have called lately, where each is now, and which of them a call back is for.
#pragma once

#include <cstddef>
#include <list>
#include <memory>
#include <string>
#include <vector>

#include "ue_client/gateway/call/phone.h"

namespace hrpd_sos::gateway {

class Caller {
public:
    static constexpr std::size_t kMaxOtherPlaces = 4;

    Caller(std::string mark, Phone phone) : mark_(std::move(mark)), home_(std::move(phone)) {}

    /// Random text in the Contact and the Call-ID of its calls, which a call back may repeat.
    const std::string& mark() const { return mark_; }
    /// Where to ring it, likeliest first.
    std::vector<Phone> places() const;

    /// It is known to be there now.
    void move_to(const Phone& phone);
    /// An INVITE of its call has gone to the network.
    void note_call(TimePoint now, bool is_test);

private:
    friend class Callers;

    void add_other_place(const Phone& phone);

    std::string mark_;
    /// Where it was last known to be, and whether it seems to have left since.
    Phone home_;
    bool has_left_ = false;
    /// Latest first.
    std::vector<Phone> other_places_;
    Deadline last_emergency_;
    Deadline last_test_;
    unsigned calls_ = 0;
    TimePoint last_hang_up_;
};

/// The caller is in a call until the last copy has been let go, which must be before Callers ends.
using CallerLease = std::shared_ptr<Caller>;

class Callers {
public:
    /// Past this many, the one who is least likely to be called back is forgotten.
    static constexpr std::size_t kMaxCallers = 64;

    Callers(const Agenda& agenda, Wire& wire) : agenda_(agenda), wire_(wire) {}

    /// For a call that this phone makes.
    CallerLease lease(const Phone& phone);
    /// For a call back. Null if nobody has called.
    CallerLease meant_by(const Message& invite);
    /// For a REGISTER. Returns the caller who has surely sent it, or null.
    const Caller* follow(const Phone& phone);
    /// For a REGISTER that ends a registration.
    void note_leaving(const Phone& phone);

private:
    Caller* recognise(const Phone& phone);
    void note_stranger(const Phone& phone);
    CallerLease lease(Caller& caller);
    bool is_recent(const Caller& caller) const;
    bool is_less_likely(const Caller& one, const Caller& other) const;
    void make_room();

    const Agenda& agenda_;
    Wire& wire_;
    std::list<Caller> callers_;
};

}  // namespace hrpd_sos::gateway
