// The way to a SIP peer, and what the machines need of whoever carries their messages.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/endpoint.h"
#include "ue_client/discovery/status.h"

namespace hrpd_sos::gateway {

enum class Side : std::uint8_t { phone, network };

constexpr Side opposite(Side side) {
    return side == Side::phone ? Side::network : Side::phone;
}

constexpr std::string_view to_string(Side side) {
    return side == Side::phone ? "phone" : "network";
}

enum class PortId : std::uint32_t {};

/// One of our SIP ports, which has both UDP and TCP.
struct Port {
    PortId id{};
    /// Its address is the one at which the peer reaches us, even if the port listens at all.
    Origin origin;
    std::uint16_t number = 0;

    Side side() const { return origin.interface != 0 ? Side::network : Side::phone; }
    Endpoint endpoint() const { return {origin.address, number}; }
};

struct Flow {
    Port port;
    Transport transport = Transport::udp;
    Endpoint remote;
    /// Where the peer says that it listens, or 0. TCP dials it when the peer's own connection has
    /// closed, and UDP sends a copy there.
    std::uint16_t listening_port = 0;

    Side side() const { return port.side(); }
    bool is_tcp() const { return transport == Transport::tcp; }
    bool is_same_as(const Flow& other) const {
        return port.id == other.port.id && transport == other.transport && remote == other.remote;
    }
    /// For a Contact header.
    std::string local_uri(const std::string& user = "") const {
        return "sip:" + user + (user.empty() ? "" : "@") + port.endpoint().to_string() +
               (is_tcp() ? ";transport=tcp" : "");
    }
};

/// Sockets in the program, and a model in the simulation. No member reports anything before it
/// returns, and a port that has been closed is ignored.
class Wire {
public:
    virtual ~Wire() = default;

    /// Over TCP it connects if need be, even for an empty text.
    virtual void send(const Flow& flow, std::string_view text) = 0;
    virtual bool is_connected(const Flow& flow) const = 0;
    /// Drops a connection with all that it has not sent.
    virtual void disconnect(const Flow& flow) = 0;
    /// Sixteen random hex digits, for tags, branches and the like.
    virtual std::string token() = 0;
};

}  // namespace hrpd_sos::gateway
