// Joins the phone's leg to the network's. Only methods, status codes, DTMF and rewritten SDP cross
// from one to the other, so neither side learns who or where the other is.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ue_client/gateway/call/audio_watch.h"
#include "ue_client/gateway/call/callers.h"
#include "ue_client/gateway/call/handover.h"
#include "ue_client/gateway/call/transfer.h"

namespace hrpd_sos::gateway {

class Call {
public:
    enum class State : std::uint8_t { setting_up, connected, ended };

    /// From the leg of an INVITE of either side. `on_end` must not destroy the call.
    Call(const Context& context, std::unique_ptr<Leg> calling, Callback on_end);
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;

    State state() const { return state_; }
    /// When the call will have been without media for so long that both ends may have vanished.
    TimePoint dead_from() const;

    /// Not for a call back that is still to be answered.
    Phone phone() const { return Phone::peer_of(*leg(Side::phone)->dialog()); }
    /// Whose phone is in the call. Null until the daemon has said that it is an emergency.
    Caller* caller() const { return caller_.get(); }
    void set_caller(CallerLease caller) { caller_ = std::move(caller); }
    /// The caller has registered from the far end of this flow.
    void follow_phone(const Flow& flow);

    /// These are for whoever finds the callee. The caller's offer is null if it has made none.
    const SessionDescription* offer() const { return leg(origin_)->offer(); }
    /// Makes the caller hear ringing, in place of any early media.
    void ring();
    void listen_to(Invitation& invitation);
    void take_progress(Invitation& invitation, unsigned status);
    void connect(std::unique_ptr<Leg> callee);
    void refuse(unsigned status, const std::string& reason = "");
    /// Refuses the call, and returns true, if it offers no media that can be relayed.
    bool refuse_unusable_offer();

    /// True if this value of Replaces names the network's leg (RFC 3891 3).
    bool is_named_by(std::string_view replaces) const;
    /// Whether the network's request comes from one of the call's P-CSCFs.
    bool is_from_p_cscf(const Request& request) const;
    /// Takes the leg of an INVITE with that header in place of the network's.
    void take_replacement(std::unique_ptr<Leg> replacement);

    void on_lines_changed();
    /// Ends the call in any state.
    void hang_up();

private:
    const std::unique_ptr<Leg>& leg(Side side) const {
        return legs_.at(static_cast<std::size_t>(side));
    }
    /// Returns the leg that was there, which reports nothing more.
    std::unique_ptr<Leg> install(std::unique_ptr<Leg> leg);
    std::unique_ptr<Leg> replace(std::unique_ptr<Leg> replacement);
    void watch_audio(Side side);
    void on_phone_move();

    void relay_offer(Side from);
    void relay_outcome(Side from, unsigned status);
    void relay_answer(Side from);
    void relay_info(const Request& request);
    void take_refer(const Request& request);
    void on_leg_end(Side side);
    /// Makes a new offer to each side that was told something which no longer holds.
    void align(Side side, unsigned tries_left);

    Context context_;
    Side origin_;
    CallerLease caller_;
    Callback on_end_;
    State state_ = State::setting_up;
    TimePoint started_;
    /// By Side.
    std::array<std::unique_ptr<Leg>, 2> legs_;
    std::array<std::optional<AudioWatch>, 2> watches_;
    /// Before the answer, key presses go to the fork that the caller hears.
    std::weak_ptr<Dialog> early_dialog_;
    std::vector<Request> infos_;
    std::unique_ptr<Handover> handover_;
    std::unique_ptr<Transfer> transfer_;
    std::unique_ptr<Alarm> aligner_;
};

/// A final status as the other side may get it. Some would need headers that do not cross, and a
/// 408 would make that side hang up (RFC 3261 12.2.1.2).
unsigned relayed_status(unsigned status);

}  // namespace hrpd_sos::gateway
