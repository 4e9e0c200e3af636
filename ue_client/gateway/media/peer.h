// Decides where one port's media goes, and whose packets it takes.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>

#include "common/boot_time.h"
#include "common/endpoint.h"

namespace hrpd_sos::gateway {

/// SDP says where a peer listens, but not where it sends from. So a doubtful source is heard until
/// a likelier one appears, and again when that has fallen silent.
class MediaPeer {
public:
    /// Whether an address is one of the device's own.
    using IsOwn = std::function<bool(const IpAddress&)>;
    /// Each packet goes to all that are set.
    using Destinations = std::array<std::optional<Endpoint>, 2>;

    /// A far end in the network, whose media must be of the link's `family`.
    static MediaPeer in_network(Family family) { return {family, std::nullopt, nullptr}; }
    /// A phone whose SIP comes from this address.
    static MediaPeer phone(const IpAddress& address, IsOwn is_own) {
        return {address.family(), address, std::move(is_own)};
    }

    /// From the peer's SDP. A change forgets the sources heard so far.
    void expect(const Endpoint& described);

    /// A phone's SIP comes from this address now.
    void move_to(const IpAddress& address);

    /// Whether to relay a packet from `source`.
    bool admit(const Endpoint& source, TimePoint now);
    /// A packet that is not RTP still shows where a quiet phone is.
    void take_keep_alive(const Endpoint& source);
    Destinations destinations() const;

private:
    enum class Likeness : std::uint8_t { stranger, same_host, same_port };

    MediaPeer(Family family, std::optional<IpAddress> phone, IsOwn is_own)
        : family_(family),
          phone_(phone),
          is_own_(std::move(is_own)),
          is_local_(phone && is_own_(*phone)) {}

    bool is_its_host(const IpAddress& address) const;
    Likeness likeness_of(const Endpoint& source) const;

    Family family_;
    std::optional<IpAddress> phone_;
    IsOwn is_own_;
    bool is_local_;
    Endpoint described_;
    Likeness best_ = Likeness::stranger;
    std::optional<Endpoint> source_;
    TimePoint last_heard_;
};

}  // namespace hrpd_sos::gateway
