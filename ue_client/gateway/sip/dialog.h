// Our end of a SIP dialog (RFC 3261 12).
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "ue_client/gateway/sip/flow.h"
#include "ue_client/gateway/sip/message.h"

namespace hrpd_sos::gateway {

/// The value of Allow. A phone is not offered what it could only use on the network.
std::string_view methods_allowed(Side side);

/// The 405 for a request of another method.
Message refusal_of_method(const Message& request, Side side);

/// What we say of ourselves in a dialog.
struct Introduction {
    /// What follows the Contact's closing bracket.
    std::string contact_parameters;
    /// False for an anonymous call, whose caller credentials would name.
    bool named = false;
    /// See Caller. Empty towards a phone.
    std::string mark;
};

class Dialog {
public:
    /// For an INVITE that has come in.
    static Dialog answering(const Message& invite, const Flow& flow, Introduction introduction,
                            const std::string& tag);
    /// For a request that we are about to send, with its Request-URI, From, To and Call-ID.
    static Dialog calling(const Message& request, const Flow& flow, Introduction introduction);

    /// The dialog that a response to the first INVITE makes. Our sequence numbers are shared with
    /// it, so that they rise in each fork whatever is sent in the others.
    Dialog fork(const Message& response) const;
    /// Takes a new Contact from a later INVITE or UPDATE, or from its 2xx.
    void refresh_target(const Message& message);
    /// Takes the routes and the Contact from the 2xx to the first INVITE (RFC 3261 13.2.2.4).
    void confirm(const Message& response);
    /// Goes on as another fork.
    void retag(Party local) { local_ = std::move(local); }
    void move_to(const Flow& flow) { flow_ = flow; }

    const std::string& call_id() const { return call_id_; }
    const Party& local() const { return local_; }
    const Party& remote() const { return remote_; }
    const std::string& target() const { return target_; }
    const std::string& remote_tag() const { return remote_.tag; }
    const Introduction& introduction() const { return introduction_; }
    /// As the far end's latest Allow header says.
    bool peer_takes_update() const { return peer_takes_update_; }
    /// False if the request is older than one already taken.
    bool take_in_order(const Message& request);

    std::uint32_t next_sequence() { return ++*local_sequence_; }
    bool has_sent_since(const Message& request) const {
        return *local_sequence_ > request.sequence;
    }
    Message request(const std::string& method);
    /// Nothing unless the response is reliable, and new. The PRACK for a repeat is that of the
    /// first, which is repeated too (RFC 3262 4).
    std::optional<Message> prack(const Message& response);
    /// It repeats the credentials of its INVITE (RFC 3261 13.2.2.4).
    Message ack(const Message& invite) const;
    Message response(const Message& request, unsigned status) const;

    /// Where requests go. The first hop never changes, so no name has to be resolved.
    Flow flow() const;

private:
    Message bare_request(const std::string& method, std::uint32_t sequence) const;
    std::string contact_uri() const;
    void introduce(Message& message) const;

    Flow flow_;
    Introduction introduction_;
    std::string call_id_;
    Party local_;
    Party remote_;
    std::string target_;
    std::vector<std::string> routes_;
    std::shared_ptr<std::uint32_t> local_sequence_ = std::make_shared<std::uint32_t>();
    std::uint32_t remote_sequence_ = 0;
    /// The CSeq and the RSeq of the latest reliable response.
    std::pair<std::uint32_t, std::uint32_t> acknowledged_;
    bool peer_takes_update_ = false;
};

}  // namespace hrpd_sos::gateway
