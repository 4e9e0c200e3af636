// Follows a PSAP's REFER to another party, such as a bridge, and reports on that (RFC 3515).
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>

#include "ue_client/gateway/call/invitation.h"

namespace hrpd_sos::gateway {

class Transfer {
public:
    static constexpr std::chrono::seconds kTimeLimit{60};

    enum class State : std::uint8_t {
        inviting,
        /// The old leg ends when the PSAP has heard of the success.
        reporting,
        over
    };

    struct Handlers {
        /// Returns the leg that the new one has replaced.
        std::function<std::unique_ptr<Leg>(std::unique_ptr<Leg>)> on_answer;
        Callback on_failure;
    };

    /// Responds to the REFER that `leg` has got. `offer` is what the phone can do. No handler is
    /// called before it returns, and none may destroy the transfer.
    Transfer(const Context& context, const Leg& leg, ServerTransaction& refer,
             const SessionDescription& offer, Handlers handlers);

    State state() const { return state_; }
    /// Starts the INVITE again if the referrer's leg has moved to another address.
    void follow(const Leg& leg);
    /// For the state `inviting`, when the referrer has left. The phone, which must outlive this,
    /// then hears the new party's early media, and waits for it without limit.
    void stand_alone(MediaEnd& phone);
    /// Ends whatever it still has.
    void stop();

private:
    void on_answer(std::unique_ptr<Leg> leg);
    void on_time_limit();
    void fail(unsigned status);
    void report(unsigned status, Observer observer);

    Context context_;
    std::shared_ptr<Dialog> referrer_;
    std::uint32_t id_;
    Handlers handlers_;
    State state_ = State::over;
    Message invite_;
    /// Only those that are in use, and not on hold, as a PSAP may have put them.
    SessionDescription streams_;
    bool plain_audio_;
    PortId port_{};
    bool is_heard_ = false;
    MediaEnd* phone_ = nullptr;
    std::unique_ptr<Invitation> invitation_;
    std::unique_ptr<Leg> former_;
    Alarm time_limit_;
    /// The last NOTIFY's handler holds it weakly, since that may outlive this object.
    std::shared_ptr<Transfer*> self_ = std::make_shared<Transfer*>(this);
};

}  // namespace hrpd_sos::gateway
