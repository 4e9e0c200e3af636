// Our end of the media towards one peer. Two ends that are joined relay to each other, so each
// side sees the gateway as the other party.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "ue_client/gateway/media/peer.h"
#include "ue_client/gateway/media/sdp.h"
#include "ue_client/gateway/media/tally.h"
#include "ue_client/gateway/sip/flow.h"

namespace hrpd_sos::gateway {

enum class Channel : std::uint8_t { rtp, rtcp };

/// An even port for RTP, and the odd one above it for RTCP (RFC 3550 11).
class MediaPorts {
public:
    virtual ~MediaPorts() = default;

    virtual std::uint16_t number() const = 0;
    virtual Result<> send(Channel channel, std::string_view packet,
                          const Endpoint& destination) = 0;
};

/// As Wire is for SIP.
class MediaWire {
public:
    using OnPacket =
        std::function<void(Channel, std::string_view, const Endpoint& source, TimePoint now)>;

    virtual ~MediaWire() = default;

    virtual Result<std::unique_ptr<MediaPorts>> open_media(const Origin& origin,
                                                           OnPacket on_packet) = 0;
    virtual bool is_own(const IpAddress& address) const = 0;
};

class MediaEnd {
public:
    /// Further m= sections are declined.
    static constexpr std::size_t kMaxStreams = 4;
    static constexpr std::size_t kMaxPacketSize = 4096;

    /// What the peer has said, and what we have told it.
    struct Terms {
        SessionDescription theirs;
        SessionDescription told;
    };

    /// The peer's SIP comes by `flow`. The random `name` stands in for the phone's in RTCP.
    MediaEnd(MediaWire& wire, const Flow& flow, std::string name);
    MediaEnd(const MediaEnd&) = delete;
    MediaEnd& operator=(const MediaEnd&) = delete;
    ~MediaEnd();

    /// In place of any other end that either was joined to.
    void join(MediaEnd& other);
    /// If our own address is another, the next offer or answer opens new ports.
    void move_to(const Flow& flow);
    /// Keeps video, text and RTP feedback out of all offers.
    void keep_to_plain_audio() { plain_audio_ = true; }

    /// Follows an offer or an answer of the peer.
    void take(SessionDescription description);
    /// Each gives the peer `content`, which is the other side's, in the peer's own order of
    /// sections.
    Result<Body> offer(const SessionDescription& content);
    Result<Body> answer(const SessionDescription& content);
    /// Answers with what the peer's offer and `other` have in common, without asking the other
    /// side.
    Result<Body> answer_for(const SessionDescription& other);

    /// Whether the peer's audio can be reached from here.
    bool can_reach_peer() const;
    /// The same, if its answer also has speech in common with our offer.
    bool has_usable_answer() const;

    const SessionDescription& theirs() const { return terms_.theirs; }
    const Terms& terms() const { return terms_; }
    /// Goes back to earlier terms, or over to those of another fork.
    void restore(Terms terms);

    /// When a packet last came from the peer.
    TimePoint last_heard() const { return last_heard_; }
    /// Of the audio from the peer, or of all its streams if it has no audio.
    const Tally& tally() const { return tally_; }
    /// True if it has been agreed that the peer sends no audio.
    bool is_muted() const;

private:
    struct Stream {
        std::unique_ptr<MediaPorts> ports;
        /// By Channel.
        std::array<MediaPeer, 2> peers;
    };

    void read_old_hold(SessionDescription& description);
    Result<Body> tell(SessionDescription session);
    Result<> open_stream(const std::string& key);
    void follow();
    void leave();
    void relay(const std::string& key, Channel channel, std::string_view packet,
               const Endpoint& source, TimePoint now);
    /// Nothing if the stream has no destination. It is an error if none could be sent to.
    std::optional<Result<>> send(const std::string& key, Channel channel,
                                 std::string_view packet) const;

    MediaWire& wire_;
    Flow flow_;
    /// Where the streams have their ports.
    Origin origin_;
    std::string name_;
    Authorship author_;
    bool plain_audio_ = false;
    bool has_named_address_ = false;
    MediaEnd* partner_ = nullptr;
    Terms terms_;
    std::string sent_;
    std::uint32_t version_ = 0;
    /// By the sections' keys.
    std::map<std::string, Stream> streams_;
    TimePoint last_heard_;
    Tally tally_;
};

}  // namespace hrpd_sos::gateway
