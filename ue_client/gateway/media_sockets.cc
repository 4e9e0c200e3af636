#include "ue_client/gateway/media_sockets.h"

#include "ue_client/os/ip_socket.h"

namespace hrpd_sos::gateway {
namespace {

constexpr unsigned kPortAttempts = 32;

class MediaSockets : public MediaPorts {
public:
    MediaSockets(UdpSocket rtp, UdpSocket rtcp, const MediaWire::OnPacket& on_packet)
        : rtp_(std::move(rtp)), rtcp_(std::move(rtcp)) {
        for (const Channel channel : {Channel::rtp, Channel::rtcp}) {
            socket(channel).expedite();
            socket(channel).start({[channel, on_packet](std::string_view packet,
                                                        const Endpoint& source, const IpAddress&) {
                on_packet(channel, packet, source, EventLoop::now());
            }});
        }
    }

    std::uint16_t number() const override { return rtp_.local().port; }

    Result<> send(Channel channel, std::string_view packet, const Endpoint& destination) override {
        return socket(channel).send(packet, destination);
    }

private:
    UdpSocket& socket(Channel channel) { return channel == Channel::rtp ? rtp_ : rtcp_; }

    UdpSocket rtp_;
    UdpSocket rtcp_;
};

}  // namespace

Result<std::unique_ptr<MediaPorts>> open_media_sockets(EventLoop& loop, const Origin& origin,
                                                       const MediaWire::OnPacket& on_packet) {
    for (unsigned attempt = 1;; ++attempt) {
        auto first = UdpSocket::open(loop, origin, 0);
        if (!first) {
            return first.error();
        }
        const std::uint16_t port = first->local().port;
        auto second = UdpSocket::open(loop, origin, port ^ 1U);
        if (second) {
            auto& even = port % 2 == 0 ? first : second;
            auto& odd = port % 2 == 0 ? second : first;
            return std::unique_ptr<MediaPorts>(
                std::make_unique<MediaSockets>(*std::move(even), *std::move(odd), on_packet));
        }
        if (attempt == kPortAttempts) {
            return second.error();
        }
    }
}

}  // namespace hrpd_sos::gateway
