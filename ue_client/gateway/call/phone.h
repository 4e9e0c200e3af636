// What the gateway knows of a phone, and how it answers the phone's REGISTER.
#pragma once

#include <string>

#include "ue_client/gateway/sip/dialog.h"
#include "ue_client/gateway/sip/server_transaction.h"

namespace hrpd_sos::gateway {

/// Enough to ring a phone.
struct Phone {
    /// The URI in its From header.
    std::string account;
    std::string contact_uri;
    Flow flow;

    static Phone peer_of(const Dialog& dialog);
    static Phone sender_of(const ServerTransaction& request);

    /// The account without its host, which may be the phone's own address and change with that.
    std::string user() const;
};

/// Grants whatever a REGISTER asks for. Returns true unless it only asks, or ends a registration.
bool accept_registration(ServerTransaction& request);

}  // namespace hrpd_sos::gateway
