#include "ue_client/gateway/media/peer.h"

#include <utility>

namespace hrpd_sos::gateway {
namespace {

constexpr Duration kSilence{500};

}  // namespace

void MediaPeer::expect(const Endpoint& described) {
    if (std::exchange(described_, described) != described) {
        source_.reset();
    }
}

void MediaPeer::move_to(const IpAddress& address) {
    if (phone_ && std::exchange(*phone_, address) != address) {
        is_local_ = is_own_(address);
        source_.reset();
    }
}

bool MediaPeer::admit(const Endpoint& source, TimePoint now) {
    const Likeness likeness = likeness_of(source);
    // The network may play an announcement from anywhere, and before its SDP has arrived.
    if (phone_ && likeness == Likeness::stranger) {
        return false;
    }
    const bool as_likely = phone_ ? source == source_ : likeness == best_;
    if (source_ && now - last_heard_ < kSilence && likeness <= best_ && !as_likely) {
        return false;
    }
    best_ = likeness;
    source_ = source;
    last_heard_ = now;
    return true;
}

void MediaPeer::take_keep_alive(const Endpoint& source) {
    if (phone_ && !source_ && is_its_host(source.address)) {
        source_ = source;
        best_ = Likeness::stranger;
    }
}

MediaPeer::Destinations MediaPeer::destinations() const {
    if (described_.port == 0) {
        return {};
    }
    const IpAddress& address = described_.address;
    const bool usable = address.family() == family_ && !address.is_unspecified();
    if (!phone_) {
        // For a host name in the SDP, the source of the media is the best guess.
        return {usable && address.is_remote_unicast() ? described_ : source_};
    }
    // A phone may name an address that it does not use: linphonec offers IPv6 over IPv4 loopback.
    if (source_ && source_->port == described_.port) {
        return {source_};
    }
    if (!source_ && usable && !is_local_ && address != phone_) {
        // A NAT may have been set to let that port in.
        return {described_, Endpoint{*phone_, described_.port}};
    }
    // Nothing tells a NAT that has changed the port from a phone that sends from a second socket.
    return {Endpoint{usable ? address : *phone_, described_.port}, source_};
}

bool MediaPeer::is_its_host(const IpAddress& address) const {
    if (address == described_.address || address == phone_) {
        return true;
    }
    // The kernel picks the source for a phone on the device, whatever address the phone has named.
    // The present source has passed this test already, which spares each packet the system calls.
    return phone_ && ((source_ && address == source_->address) || (is_local_ && is_own_(address)));
}

MediaPeer::Likeness MediaPeer::likeness_of(const Endpoint& source) const {
    if (!is_its_host(source.address)) {
        return Likeness::stranger;
    }
    // A media server may change its source port, as from an announcement to a call taker.
    return phone_ && source.port == described_.port ? Likeness::same_port : Likeness::same_host;
}

}  // namespace hrpd_sos::gateway
