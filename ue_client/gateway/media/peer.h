// Decides where one port's media goes, and whose packets it takes.
#pragma once

#include <cstdint>
#include <optional>

#include "common/boot_time.h"
#include "common/endpoint.h"

namespace hrpd_sos::gateway {

/// SDP says where a peer listens, but not where it sends from. So a doubtful source is heard until
/// a likelier one appears, and again when that has fallen silent.
class MediaPeer {
public:
    /// A far end in the network, whose media must be of the link's `family`.
    static MediaPeer in_network(Family family) { return {family, std::nullopt}; }
    /// A phone whose SIP comes from this address.
    static MediaPeer phone(const IpAddress& address) { return {address.family(), address}; }

    /// From the peer's SDP. A change forgets the sources heard so far.
    void expect(const Endpoint& described);

    /// Whether to relay a packet from `source`.
    bool admit(const Endpoint& source, TimePoint now);
    std::optional<Endpoint> destination() const;

private:
    enum class Likeness : std::uint8_t { stranger, same_host, same_port };

    MediaPeer(Family family, std::optional<IpAddress> phone) : family_(family), phone_(phone) {}

    Likeness likeness_of(const Endpoint& source) const;

    Family family_;
    std::optional<IpAddress> phone_;
    Endpoint described_;
    Likeness best_ = Likeness::stranger;
    std::optional<Endpoint> source_;
    TimePoint last_heard_;
};

}  // namespace hrpd_sos::gateway
