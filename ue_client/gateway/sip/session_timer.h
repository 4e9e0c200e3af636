// When a session must be refreshed, so that no proxy ends it (RFC 4028).
#pragma once

#include <chrono>
#include <optional>

#include "common/boot_time.h"
#include "ue_client/gateway/sip/message.h"

namespace hrpd_sos::gateway {

/// We never ask for a timer, and never end a call because the far end has missed a refresh: we
/// then refresh it ourselves.
class SessionTimer {
public:
    /// From the 2xx to an INVITE or UPDATE of ours.
    void take_response(const Message& response);
    /// From such a request of the far end, for our 2xx to it. False if it is no refresh.
    bool take_request(const Message& request, Message& response);
    /// For an INVITE or UPDATE of ours.
    void add_to(Message& request) const;

    /// From the last of those 2xx to our next refresh. Nothing if the session has no timer.
    std::optional<Duration> refresh_delay() const;

private:
    std::chrono::seconds interval_{};
    bool we_refresh_ = false;
};

}  // namespace hrpd_sos::gateway
