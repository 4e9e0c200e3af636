// Moves an answered call to a new address, by a re-INVITE, when its own has gone.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <vector>

#include "ue_client/gateway/call/leg.h"

namespace hrpd_sos::gateway {

class Handover {
public:
    /// A lost link is seen within a second, so the caller is told within 20 s.
    static constexpr std::chrono::seconds kTimeLimit{18};

    enum class State : std::uint8_t {
        /// For a line, for its registration, or between two tries.
        waiting,
        inviting
    };

    /// `on_outcome` is called once, and may destroy the handover. The leg must outlive it.
    Handover(const Context& context, Leg& leg, std::function<void(bool moved)> on_outcome);
    Handover(const Handover&) = delete;
    Handover& operator=(const Handover&) = delete;

    void on_lines_changed();

private:
    void advance();
    void invite(const Lease& line);
    void on_outcome(unsigned status);
    std::vector<Flow> flows_from(const Line& line) const;

    Context context_;
    Leg& leg_;
    std::function<void(bool)> on_outcome_;
    /// Where the call was.
    Lease home_;
    Flow home_flow_;
    State state_ = State::waiting;
    unsigned tries_ = 0;
    Deadline registration_due_;
    /// The leg's handlers hold it weakly, since they may outlive this object.
    std::shared_ptr<Handover*> self_ = std::make_shared<Handover*>(this);
    Alarm next_try_;
    Alarm time_limit_;
};

}  // namespace hrpd_sos::gateway
