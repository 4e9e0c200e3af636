// The gateway's presence in the network: one line for each address that it has called from. When
// an address goes, what the line stands for moves to a new one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "ue_client/gateway/call/host.h"
#include "ue_client/gateway/call/registration.h"

namespace hrpd_sos::gateway {

struct Line {
    enum class State : std::uint8_t {
        up,
        /// Its link or its address has gone, and the daemon is asked for another.
        lost,
        replaced
    };

    Port port;
    State state = State::up;
    std::shared_ptr<EmergencyRegistration> registration;
    /// If it has taken the place of a line with other P-CSCFs, the one that the daemon named.
    std::optional<Target> new_hop;

    /// The P-CSCFs that have lately not taken a connection, and until when to spare them another.
    std::map<Endpoint, TimePoint> without_tcp;

    /// For a call back: who may make it, and what we say of ourselves.
    std::set<IpAddress> p_cscfs;
    Introduction introduction;
    /// The URN of the latest call.
    std::string service;

    bool is_up() const { return state == State::up; }
    bool has_called() const { return !service.empty(); }
    Flow flow_to(const Target& target) const {
        return {port, target.transport, {target.address, target.port}};
    }
};

/// The line is in use until the last copy has been let go, which must be before Lines ends.
using Lease = std::shared_ptr<Line>;

class Lines {
public:
    /// How long a line stays after its last emergency call.
    static constexpr std::chrono::minutes kCallBackTime{30};
    /// Past this many idle lines, the oldest goes sooner.
    static constexpr std::size_t kMaxIdle = 8;

    /// `on_change` follows each change of a line's state, and a successor's first registration.
    Lines(Host& host, Stack& stack, Callback on_change);

    /// The line may be lost already, since the daemon can lag behind the kernel.
    Result<Lease> use(const NextHop& hop);
    /// For a call back, which does not make the line stay longer.
    Lease use(const Line& line);
    /// The line itself if it is up, or else the one that has taken its place. Null if none has.
    Lease standing_for(const Line& line);
    /// The line on which a request has come from one of that line's P-CSCFs, or null.
    const Line* reached_by_p_cscf(const Flow& flow) const;

    bool is_empty() const { return entries_.empty(); }

    void on_broken(const Flow& flow);
    /// For when a link may have come or gone. Lines that are in use are checked unasked, too.
    void check();

private:
    struct Entry {
        Entry(Agenda& agenda, Callback ask) : next_question(agenda, std::move(ask)) {}

        Line line;
        unsigned users = 0;
        TimePoint end;
        /// For a line that is not up.
        Origin successor;
        Claim question;
        Alarm next_question;
        unsigned questions_left = 0;
    };

    Result<Entry*> open(const NextHop& hop);
    Lease lease(Entry& entry, Duration stay = kCallBackTime);
    void check(Entry& entry);
    void seek_successor(Entry& entry);
    void ask_for_successor(Entry& entry);
    void take_step(Entry& entry, const Result<PlannedStep>& step);
    void hand_over(Entry& lost, Entry& successor, const PlannedStep& step);
    void drop_old_lines();

    Host& host_;
    Stack& stack_;
    std::map<Origin, Entry> entries_;
    Claim following_;
    Alarm announcer_;
    Alarm checker_;
    Alarm sweeper_;
};

}  // namespace hrpd_sos::gateway
