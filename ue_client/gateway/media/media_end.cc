#include "ue_client/gateway/media/media_end.h"

#include <algorithm>
#include <utility>

#include "ue_client/gateway/media/negotiation.h"
#include "ue_client/gateway/media/rtcp.h"

namespace hrpd_sos::gateway {
namespace {

bool has_key(const SessionDescription& session, const std::string& key) {
    return std::ranges::count(session.media, key, &MediaDescription::key) != 0;
}

/// A session never loses or reorders its sections (RFC 3264 8), so what `content` lacks is
/// declined.
SessionDescription laid_out(const SessionDescription& content, const SessionDescription& layout) {
    SessionDescription session{content.lines, layout.media};
    for (MediaDescription& place : session.media) {
        const MediaDescription* stream = content.stream(place.key);
        if (stream == nullptr) {
            place.relayable = false;
            continue;
        }
        const std::string protocol = place.relayable ? place.protocol : stream->protocol;
        place = *stream;
        if (std::exchange(place.protocol, protocol) != protocol) {
            drop_feedback(place);
        }
    }
    return session;
}

}  // namespace

MediaEnd::MediaEnd(MediaWire& wire, const Flow& flow, std::string name)
    : wire_(wire),
      flow_(flow),
      name_(std::move(name)),
      author_{static_cast<std::uint32_t>(std::hash<std::string>()(name_)),
              flow.port.origin.address} {}

MediaEnd::~MediaEnd() {
    leave();
}

void MediaEnd::join(MediaEnd& other) {
    leave();
    other.leave();
    partner_ = &other;
    other.partner_ = this;
}

void MediaEnd::move_to(const Flow& flow) {
    flow_ = flow;
    for (auto& [key, stream] : streams_) {
        for (MediaPeer& peer : stream.peers) {
            peer.move_to(flow.remote.address);
        }
    }
}

void MediaEnd::take(SessionDescription description) {
    const auto& told = terms_.told.media;
    for (std::size_t index = 0; index < description.media.size(); ++index) {
        MediaDescription& media = description.media[index];
        media.key = index < told.size() && told[index].kind == media.kind ? told[index].key : "";
    }
    for (MediaDescription& media : description.media) {
        for (unsigned number = 1; media.relayable && media.key.empty(); ++number) {
            const std::string key = media.kind + ' ' + std::to_string(number);
            media.key = has_key(description, key) ? "" : key;
        }
    }
    read_old_hold(description);
    terms_.theirs = std::move(description);
    follow();
}

// RFC 3264 8.4. The other side sees only our address, so it must learn of the hold by the
// direction. A peer that has never named an address may just not know its own, and is still to be
// heard.
void MediaEnd::read_old_hold(SessionDescription& description) {
    using enum MediaDescription::Connection;
    const bool had_address = has_named_address_;
    for (MediaDescription& media : description.media) {
        has_named_address_ |= media.relayable && media.connection == given;
        if (media.connection == null && had_address) {
            media.direction = sends(media.direction) ? Direction::sendonly : Direction::inactive;
        }
    }
}

Result<Body> MediaEnd::offer(const SessionDescription& content) {
    const SessionDescription wanted = plain_audio_ ? without_extra_media(content) : content;
    SessionDescription session = laid_out(wanted, terms_.told);
    for (const MediaDescription& media : wanted.media) {
        if (media.relayable && !has_key(session, media.key) &&
            session.media.size() < SessionDescription::kMaxMedia) {
            session.media.push_back(media);
        }
    }
    return tell(std::move(session));
}

Result<Body> MediaEnd::answer(const SessionDescription& content) {
    SessionDescription session = laid_out(content, terms_.theirs);
    for (std::size_t index = 0; index < session.media.size(); ++index) {
        session.media[index].relayable &= terms_.theirs.media[index].relayable;
    }
    return tell(std::move(session));
}

Result<Body> MediaEnd::answer_for(const SessionDescription& other) {
    if (!can_reach_peer() || !can_talk(other, terms_.theirs)) {
        return Error{"SDP: it has no audio that the call can use"};
    }
    restore({narrowed(terms_.theirs, other), terms_.told});
    return answer(mirrored(terms_.theirs));
}

bool MediaEnd::can_reach_peer() const {
    const MediaDescription* audio = terms_.theirs.audio();
    if (audio == nullptr || flow_.side() == Side::phone) {
        return terms_.theirs.has_relayable_media();
    }
    if (audio->connection == MediaDescription::Connection::absent) {
        return false;
    }
    // With no address it holds the call, or has given a name. MediaPeer deals with both.
    const IpAddress& address = audio->rtp.address;
    return address.is_unspecified() ||
           (address.is_remote_unicast() && address.family() == flow_.port.origin.address.family());
}

bool MediaEnd::has_usable_answer() const {
    return can_reach_peer() && can_talk(terms_.told, terms_.theirs);
}

bool MediaEnd::is_muted() const {
    const MediaDescription* theirs = terms_.theirs.audio();
    const MediaDescription* ours = terms_.told.audio();
    return theirs != nullptr && ours != nullptr &&
           (!sends(theirs->direction) || !receives(ours->direction));
}

void MediaEnd::restore(Terms terms) {
    terms_ = std::move(terms);
    follow();
}

Result<Body> MediaEnd::tell(SessionDescription session) {
    if (std::exchange(origin_, flow_.port.origin) != flow_.port.origin) {
        streams_.clear();
    }
    for (MediaDescription& media : session.media) {
        if (media.relayable && !streams_.contains(media.key) && streams_.size() < kMaxStreams) {
            if (const auto opened = open_stream(media.key); !opened) {
                return opened.error();
            }
        }
        if (media.relayable = media.relayable && streams_.contains(media.key); media.relayable) {
            media.rtp.port = streams_.at(media.key).ports->number();
        }
    }
    // The version changes only when the rest does (RFC 3264 8).
    const IpAddress& address = flow_.port.origin.address;
    if (sent_ != session.to_text(address, author_, version_)) {
        sent_ = session.to_text(address, author_, ++version_);
    }
    terms_.told = std::move(session);
    follow();
    return Body{std::string(kSdpType), sent_};
}

Result<> MediaEnd::open_stream(const std::string& key) {
    auto ports = wire_.open_media(flow_.port.origin, std::bind_front(&MediaEnd::relay, this, key));
    if (!ports) {
        return ports.error();
    }
    const MediaPeer peer =
        flow_.side() == Side::phone
            ? MediaPeer::phone(flow_.remote.address, std::bind_front(&MediaWire::is_own, &wire_))
            : MediaPeer::in_network(flow_.port.origin.address.family());
    streams_.emplace(key, Stream{*std::move(ports), {peer, peer}});
    return {};
}

void MediaEnd::follow() {
    for (auto& [key, stream] : streams_) {
        const MediaDescription* media = terms_.theirs.stream(key);
        stream.peers.front().expect(media != nullptr ? media->rtp : Endpoint());
        stream.peers.back().expect(media != nullptr ? media->rtcp : Endpoint());
    }
}

void MediaEnd::leave() {
    if (MediaEnd* partner = std::exchange(partner_, nullptr)) {
        partner->partner_ = nullptr;
    }
}

void MediaEnd::relay(const std::string& key, Channel channel, std::string_view packet,
                     const Endpoint& source, TimePoint now) {
    using enum Tally::Drop;
    const PacketKind kind = kind_of_packet(packet);
    const MediaDescription* audio = terms_.told.audio();
    const bool counts = channel == Channel::rtp && kind != PacketKind::rtcp &&
                        (audio == nullptr || audio->key == key);
    const auto drop = [&](Tally::Drop cause, const std::string& detail = "") {
        return counts ? tally_.count_dropped(cause, source, detail) : void();
    };
    MediaPeer& peer = streams_.at(key).peers.at(static_cast<std::size_t>(channel));
    if (kind == PacketKind::other || packet.size() > kMaxPacketSize) {
        peer.take_keep_alive(source);
        return drop(kind == PacketKind::other ? not_rtp : too_large);
    }
    if (!peer.admit(source, now)) {
        return drop(stranger);
    }
    last_heard_ = now;
    std::string anonymous;
    if (kind == PacketKind::rtcp && flow_.side() == Side::phone) {
        packet = anonymous = anonymous_rtcp(packet, name_);
    }
    if (partner_ == nullptr || packet.empty()) {
        return;
    }
    const auto sent =
        partner_->send(key, kind == PacketKind::rtcp ? Channel::rtcp : Channel::rtp, packet);
    if (!sent) {
        drop(no_destination);
    } else if (!*sent) {
        drop(unsent, sent->error().message);
    } else if (counts) {
        tally_.count_relayed(now);
    }
}

std::optional<Result<>> MediaEnd::send(const std::string& key, Channel channel,
                                       std::string_view packet) const {
    const auto stream = streams_.find(key);
    if (stream == streams_.end()) {
        return std::nullopt;
    }
    std::optional<Result<>> best;
    for (const auto& destination :
         stream->second.peers.at(static_cast<std::size_t>(channel)).destinations()) {
        if (destination) {
            const auto sent = stream->second.ports->send(channel, packet, *destination);
            best = best && *best ? best : sent;
        }
    }
    return best;
}

}  // namespace hrpd_sos::gateway
