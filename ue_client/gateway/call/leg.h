// One side of a call: its dialog, its media, and the offers and answers about that (RFC 3264).
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ue_client/gateway/call/context.h"
#include "ue_client/gateway/sip/session_timer.h"

namespace hrpd_sos::gateway {

class Leg {
public:
    /// There is one exchange at a time (RFC 3261 14).
    enum class State : std::uint8_t {
        /// The peer's INVITE or UPDATE waits for accept() or refuse().
        asked,
        /// Our 2xx had the offer, and the ACK will have the answer.
        awaiting_answer,
        idle,
        /// Our INVITE or UPDATE is under way.
        asking,
        /// The peer's 2xx had the offer, and our ACK waits for complete().
        owing_answer,
        ended
    };

    struct Handlers {
        /// The state has become `asked`.
        Callback on_asked;
        /// The peer has cancelled that request.
        Callback on_cancel;
        /// The peer has said something new in an ACK, or in answer to a refresh.
        Callback on_answer;
        /// An INFO or a REFER.
        std::function<void(const Request&)> on_request;
        /// A phone may have another flow or another Contact.
        Callback on_move;
        /// The dialog is over, and needs no hang_up().
        Callback on_end;
    };

    /// Gets a final status, or kSilence.
    using OnOutcome = std::function<void(unsigned status)>;

    /// For an INVITE that has come in. `line` is null for a phone.
    Leg(const Context& context, const Request& invite, std::optional<SessionDescription> offer,
        Introduction introduction, Lease line);
    /// For an INVITE of ours that has been accepted.
    Leg(const Context& context, const Dialog& dialog, std::unique_ptr<MediaEnd> media, Lease line);
    Leg(const Leg&) = delete;
    Leg& operator=(const Leg&) = delete;
    ~Leg();

    /// Takes the 2xx to that INVITE.
    void take_acceptance(const Message& invite, const Message& response, bool owes_answer);
    void report_to(Handlers handlers) { handlers_ = std::move(handlers); }

    State state() const { return state_; }
    Side side() const { return dialog_->flow().side(); }
    const std::shared_ptr<Dialog>& dialog() const { return dialog_; }
    MediaEnd& media() const { return *media_; }
    const Lease& line() const { return line_; }

    /// These five are for the state `asked`. The offer is null if the request had none.
    const Message& request() const { return request_->message(); }
    const SessionDescription* offer() const { return has_offer_ ? &media_->theirs() : nullptr; }
    /// For the first INVITE, with the early media if there is any.
    void progress(unsigned status, const SessionDescription* content);
    /// With the other side's answer, or its offer. After an error the request has been refused.
    Result<> accept(const SessionDescription& content);
    void refuse(unsigned status, const std::string& reason = "");

    /// For the state `idle`. With no `content`, the peer is asked for an offer.
    void ask(const std::string& method, const SessionDescription* content, OnOutcome on_outcome);
    void cancel() { errand_.cancel(); }
    /// For the state `owing_answer`.
    void complete(const SessionDescription& content);

    /// Gives up any exchange, so that the state is `idle`. A request of ours gets the outcome 491.
    void interrupt();
    /// Goes on from another address. The peer learns of that from the next offer.
    void move_to(Lease line, const Flow& flow);
    /// A phone is at the far end of this flow now. It does nothing for the network's leg.
    void follow(const Flow& flow);
    /// Sends BYE, or refuses the first INVITE.
    void hang_up();

private:
    void claim();
    void take_request(const Request& request);
    void take_bye(const Request& request);
    void on_parting();
    void take_offer(const Request& request);
    void await_decision(const Request& request, std::optional<SessionDescription> offer);
    void take_ack(const Message& ack);
    void take_stray_acceptance(const Message& response, const Flow& flow);
    void take_progress(const Message& response);
    void take_outcome(const std::optional<Message>& response);
    Message response_with(unsigned status, const std::optional<Body>& sdp);
    Message response_to_change(const Message& change, unsigned status) const;
    void acknowledge(std::vector<Body> bodies);
    void stop_accepting();
    void time_refresh();
    void refresh();
    void on_refreshed(unsigned status, bool by_update);
    void close();

    Context context_;
    std::shared_ptr<Dialog> dialog_;
    std::unique_ptr<MediaEnd> media_;
    Lease line_;
    Handlers handlers_;
    State state_ = State::idle;
    /// The first INVITE has had its 2xx.
    bool confirmed_ = false;
    std::vector<Claim> claims_;
    KeepAlive keep_alive_;

    /// Of the present exchange, whoever has begun it.
    bool has_offer_ = false;
    MediaEnd::Terms earlier_terms_;
    Request request_;
    Errand errand_;
    OnOutcome on_outcome_;
    Alarm patience_;

    /// The SDP that the peer has had under our present tag, before the 2xx.
    std::string early_sdp_;
    bool sent_reliably_ = false;
    /// That of the first 2xx. The dialog has another if the peer's ACK had.
    std::string answer_tag_;
    Alarm parting_;
    /// The INVITE whose 2xx is being repeated, and whether it is the first.
    Request accepted_;
    bool accepted_first_ = false;
    /// The ACK for the latest 2xx.
    Message ack_;
    std::string ack_text_;

    SessionTimer session_timer_;
    Alarm refresher_;
    Duration pause_after_failure_{};
};

}  // namespace hrpd_sos::gateway
