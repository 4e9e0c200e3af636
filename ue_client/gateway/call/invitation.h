// An INVITE of ours that starts a dialog, with each fork that responds to it, until one answers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "ue_client/gateway/call/leg.h"

namespace hrpd_sos::gateway {

/// Letting go of it cancels the INVITE. Any handler may do that.
class Invitation {
public:
    /// Further forks can answer, but have no early dialog.
    static constexpr std::size_t kMaxForks = 16;

    struct Handlers {
        /// Also after an UPDATE has changed the early media.
        std::function<void(unsigned status)> on_progress;
        std::function<void(std::unique_ptr<Leg>)> on_answer;
        OnResponse on_failure;
        /// Optional. An answer without usable audio has been hung up, and another fork's would
        /// still be taken. Without this, such an answer is a failure with 488.
        Callback on_useless_answer;
        Callback on_unreachable;
    };

    /// `invite` has its Request-URI, From and To, and may have more headers and body parts.
    /// `line` is null for a phone.
    Invitation(const Context& context, const Flow& flow, Message invite, Introduction introduction,
               Lease line);

    /// With no `offer`, the callee is asked for one. No handler is called before it returns.
    Result<> send(const SessionDescription* offer, Handlers handlers);
    /// An answer that crosses the CANCEL is still reported.
    void cancel() { errand_.cancel(); }

    MediaEnd& media() const { return *media_; }
    /// That of the fork that has spoken last, or null.
    const SessionDescription* early_media() const;
    const std::weak_ptr<Dialog>& early_dialog() const { return early_dialog_; }

private:
    struct Fork {
        std::shared_ptr<Dialog> dialog;
        /// The SDP of its latest response. A repeat must not undo an UPDATE.
        std::string sdp;
        /// Nothing until it has given SDP that can be used.
        std::optional<MediaEnd::Terms> terms;
        bool is_turned_down = false;
    };

    void on_response(const std::optional<Message>& response);
    Fork& fork_of(const Message& response);
    void take_progress(const Message& response);
    void take_answer(const Message& response);
    void take_sdp(Fork& fork, const Message& response);
    void take_request(const Request& request);
    void take_update(Fork& fork, const Request& request);

    Context context_;
    Message invite_;
    std::shared_ptr<Dialog> dialog_;
    std::unique_ptr<MediaEnd> media_;
    Lease line_;
    Handlers handlers_;
    /// What we have offered, if anything, before any fork has answered it.
    MediaEnd::Terms first_terms_;
    Errand errand_;
    Claim claim_;
    KeepAlive keep_alive_;
    /// By their tags. They are those of the INVITE with this CSeq.
    std::map<std::string, Fork> forks_;
    std::uint32_t sequence_ = 0;
    std::weak_ptr<Dialog> early_dialog_;
};

}  // namespace hrpd_sos::gateway
