// What the gateway knows of a phone, and how it answers the phone's REGISTER.
#pragma once

#include <cstdint>
#include <optional>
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
    bool is_at(const Phone& other) const {
        return flow.is_same_as(other.flow) && contact_uri == other.contact_uri;
    }
    /// The same phone at the port of its Contact, if that is another port of the same host.
    std::optional<Phone> at_contact() const;
};

enum class Binding : std::uint8_t { made, ended, asked_about };

/// Grants whatever a REGISTER asks for.
Binding accept_registration(ServerTransaction& request);

}  // namespace hrpd_sos::gateway
