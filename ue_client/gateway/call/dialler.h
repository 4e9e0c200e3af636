// Places an emergency call: tries each step that the daemon plans, and tells it what has failed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <list>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "ue_client/gateway/call/attempt.h"
#include "ue_client/gateway/call/call.h"

namespace hrpd_sos::gateway {

/// Several steps may be open, but the call waits for one at a time. The first to ring cancels the
/// others, and the first to answer is taken.
class Dialler {
public:
    /// Past this many open steps, the oldest that has not been heard is given up.
    static constexpr std::size_t kMaxOpenSteps = 8;

    enum class State : std::uint8_t {
        /// For the daemon's next step.
        asking,
        /// Before a new round, or until a link is ready.
        pausing,
        /// For a step to ring, to answer or to fail.
        waiting,
        done
    };

    /// `on_emergency` comes once, when the daemon has said that it is one. It either gives the call
    /// its caller, or ends it.
    Dialler(const Context& context, Call& call, const std::string& dialled, Callback on_emergency);

    /// See doubt_about().
    std::size_t doubt() const { return doubt_; }

    void on_lines_changed();

private:
    void advance();
    void ask();
    void wait();
    void take_step(const Result<PlannedStep>& step);
    void refuse_ordinary_number();
    void give_up(const PlannedStep& last);
    void run_out(const PlannedStep& last);
    void start_again();
    void pause(Duration time, std::optional<PlannedStep> step);
    void try_step(const PlannedStep& step, bool is_repeat = false);
    void start_attempt(PlannedStep step, Lease line, bool is_repeat);
    /// The step that may yet be answered, having been heard. Null if there is none.
    const Attempt* holder() const;
    void skip(const PlannedStep& step, SipRequest request, unsigned status, const std::string& why);

    void on_ready(Attempt& attempt);
    void on_ringing(Attempt& attempt, unsigned status);
    void on_answer(const std::string& service, std::unique_ptr<Leg> leg);
    void on_failure(Attempt& attempt, std::optional<Failure> failure);
    void on_stale(Attempt& attempt);
    /// Stops relaying its early media.
    void turn_from(const Attempt& attempt);
    void drop_ended_attempts();

    Context context_;
    Call& call_;
    Callback on_emergency_;
    std::size_t doubt_;
    /// Asked for next, if the number is no emergency as it was dialled.
    std::optional<std::string> without_send_key_;
    Question question_;
    /// It moves on while the call rings, so that a queue does not use up the time for rounds.
    TimePoint started_;
    TimePoint ringing_from_;
    /// Until then, a call that has lost its link waits for another.
    TimePoint link_due_;
    State state_ = State::asking;
    Claim answer_;
    std::list<Attempt> attempts_;
    /// The one whose ringing the caller hears.
    const Attempt* ringing_ = nullptr;
    std::set<IpAddress> hosts_tried_;
    std::vector<std::string> warnings_;
    /// Taken when the pause is over. With none, the daemon is asked again.
    std::optional<PlannedStep> paused_step_;
    unsigned pauses_for_link_ = 0;
    Alarm pause_;
    Alarm ringer_;
};

}  // namespace hrpd_sos::gateway
