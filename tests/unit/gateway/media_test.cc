#include "common/text.h"
#include "tests/unit/check.h"
#include "ue_client/gateway/media/peer.h"
#include "ue_client/gateway/media/rtcp.h"
#include "ue_client/gateway/media/sdp.h"

namespace hrpd_sos::gateway {
namespace {

using namespace test;

Endpoint at(std::string_view text) {
    return good(Endpoint::parse(text));
}

std::string anonymous(std::string_view packet_in_hex) {
    const Bytes packet = hex(packet_in_hex);
    const std::string result = anonymous_rtcp(std::string(packet.begin(), packet.end()), "x");
    return to_hex(Bytes(result.begin(), result.end()));
}

/// Those of `sources` that are heard, when each sends a packet in turn.
std::vector<std::string> heard(MediaPeer& peer, std::vector<std::string> sources,
                               Duration time = {}) {
    std::erase_if(sources, [&](const std::string& source) {
        return !peer.admit(at(source), TimePoint(time));
    });
    return sources;
}

/// On a device that has 10.0.0.2 and the loopback addresses.
MediaPeer phone_at(std::string_view address) {
    return MediaPeer::phone(good(IpAddress::parse(address)), [](const IpAddress& one) {
        return one.to_string() == "10.0.0.2" || one.to_string().starts_with("127.");
    });
}

std::string destinations(const MediaPeer& peer) {
    std::vector<std::string> all;
    for (const auto& one : peer.destinations()) {
        if (one) {
            all.push_back(one->to_string());
        }
    }
    return join(all, " ");
}

TEST_CASE("only the coding of a session crosses") {
    auto session = good(SessionDescription::parse(
        "v=0\r\no=kitchen 1 2 IN IP6 fd00::2\r\ns=Talk\r\ni=kitchen\r\ne=kitchen@example.net\r\n"
        "c=IN IP6 fd00::2\r\nb=AS:64\r\nt=0 0\r\na=tool:phone\r\na=ice-ufrag:u\r\na=sendrecv\r\n"
        "m=audio 7078 RTP/AVP 0 101\r\na=rtpmap:101 telephone-event/8000\r\na=fmtp:101 0-15\r\n"
        "a=ssrc:1 cname:sip:kitchen@example.net\r\na=rtcp:7100 IN IP4 10.0.0.2\r\na=rtcp-mux\r\n"
        "a=candidate:1 1 UDP 1 10.0.0.2 7078 typ host\r\n"
        "m=video 9078 RTP/SAVP 96\r\na=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:key\r\n"
        "m=text 11000 RTP/AVP 98\r\nc=IN IP4 10.0.0.3\r\na=rtpmap:98 t140/1000\r\n"));
    CHECK(session.media.at(0).rtp == at("[fd00::2]:7078"));
    CHECK(session.media.at(0).rtcp == at("10.0.0.2:7100"));
    CHECK(session.media.at(2).rtcp == at("10.0.0.3:11001"));
    session.media.at(0).rtp.port = 5000;
    session.media.at(2).rtp.port = 5002;
    CHECK(session.to_text(at("192.0.2.10:0").address, {7, at("192.0.2.9:0").address}, 8) ==
          "v=0\r\no=- 7 8 IN IP4 192.0.2.9\r\ns=-\r\nc=IN IP4 192.0.2.10\r\nb=AS:64\r\nt=0 0\r\n"
          "m=audio 5000 RTP/AVP 0 101\r\na=rtpmap:101 telephone-event/8000\r\na=fmtp:101 0-15\r\n"
          "a=sendrecv\r\nm=video 0 RTP/SAVP 96\r\n"
          "m=text 5002 RTP/AVP 98\r\na=rtpmap:98 t140/1000\r\na=sendrecv\r\n");
}

TEST_CASE("untidy SDP is understood") {
    for (const auto* text :
         {"v=0\ns=\nc=IN IP4 192.0.2.20\nm=audio 6000 RTP/AVP 0",
          "v=0\r\nt=0 0\r\na=sendrecv\r\nc=IN IP4 192.0.2.20 \r\n\r\nm=audio 6000 RTP/AVP 0 \r\n",
          "v=0\r\nm=audio 6000/1 RTP/AVP 0\r\na=ptime:20\r\nc=IN IP4 192.0.2.20\r\nx=1\r\n",
          "v=0\r\nc=IN IP4 192.0.2.20\r\nm=audio 6000 RTP/AVP 0\r\na=fmtp:\r\na=label:\r\n",
          "v=0\r\nc=IN  IP4 192.0.2.20\r\nm=audio  6000 RTP/AVP  0\r\nb=nonsense\r\n",
          "c=IN IP4 192.0.2.20\rm=AUDIO\t6000 rtp/avp\t0\r",
          "\xef\xbb\xbfv=1\r\nc=IN IP4 192.0.2.20\r\nm=audio 6000 RTP/AVP 0\r\n",
          "v=0\r\nwhat\r\nc=IN IP4 192.0.2.20/127\r\nm=audio 6000 RTP/AVP 0\r\nm=video\r\n"}) {
        CAPTURE(text);
        CHECK(good(SessionDescription::parse(text)).media.at(0).rtp == at("192.0.2.20:6000"));
        CHECK(good(SessionDescription::parse(text)).audio() != nullptr);
    }
}

TEST_CASE("no control character crosses") {
    const auto session = good(SessionDescription::parse(
        "v=0\r\nc=IN IP4 192.0.2.20\r\nm=audio 6000 RTP/AVP 0 \f\r1\r\na=ptime:20\ro=x\r\n"));
    CHECK(session.media.at(0).formats == std::vector<std::string>{"0"});
    CHECK(session.media.at(0).lines == std::vector<std::string>{"a=ptime:20"});
}

TEST_CASE("bad SDP is refused with its cause") {
    const auto fault = [](const std::string& text) {
        return refusal(SessionDescription::parse("v=0\r\n" + text));
    };
    CHECK(fault("m=audio 6000 RTP/AVP\r\n") == "SDP: m= line 1: it has no formats");
    CHECK(fault("c=IN IP4 192.0.2.20\r\n") == "SDP: it must have 1 to 16 m= lines");
    CHECK_THAT(fault("m=audio\r\n"), Mentions("malformed"));
}

// The packets are laid out by hand from RFC 3550 6.4 to 6.7.
TEST_CASE("RTCP keeps its reports and loses its names") {
    const std::string report =
        "80c90001"
        "00000007";
    const std::string names =
        "81ca0004"
        "00000007"
        "0103614062"
        "02024142"
        "000000";
    const std::string own_name =
        "81ca0002"
        "00000007"
        "01017800";
    const std::string application =
        "80cc0002"
        "00000007"
        "6e616d65";
    const std::string goodbye_with_reason =
        "81cb0002"
        "00000007"
        "03627965";
    CHECK(anonymous(report + names + application + goodbye_with_reason) ==
          report + own_name + "81cb000100000007");
    CHECK(anonymous(report + "81ca0009"
                             "00000007") == report);
    CHECK(anonymous("82c90001"
                    "00000007") == "");
}

TEST_CASE("the network is heard from anywhere until its own media comes") {
    MediaPeer peer = MediaPeer::in_network(Family::ipv4);
    CHECK(heard(peer, {"192.0.2.9:1"}).size() == 1);
    peer.expect(at("192.0.2.20:6000"));
    CHECK(heard(peer, {"192.0.2.9:1", "192.0.2.20:7", "192.0.2.9:1", "192.0.2.20:6000"}) ==
          std::vector<std::string>{"192.0.2.9:1", "192.0.2.20:7", "192.0.2.20:6000"});
    CHECK(heard(peer, {"192.0.2.20:8"}).size() == 1);
    CHECK(destinations(peer) == "192.0.2.20:6000");
    for (const auto* nowhere : {"0.0.0.0:6000", "127.0.0.1:6000", "[2001:db8::1]:6000"}) {
        peer.expect(at(nowhere));
        CHECK(destinations(peer).empty());
    }
}

TEST_CASE("a source that has fallen silent gives way to another") {
    MediaPeer network = MediaPeer::in_network(Family::ipv4);
    network.expect(at("192.0.2.20:6000"));
    MediaPeer phone = phone_at("127.0.0.1");
    phone.expect(at("127.0.0.1:4000"));
    for (auto [peer, first, next] : {std::tuple{network, "192.0.2.20:6000", "192.0.2.21:6000"},
                                     {phone, "127.0.0.1:4000", "127.0.0.1:4002"}}) {
        CHECK(heard(peer, {first}).size() == 1);
        CHECK(heard(peer, {next}, Duration(499)).size() == 0);
        CHECK(heard(peer, {next}, Duration(500)).size() == 1);
    }
}

TEST_CASE("a far end that gives no address gets its media where it sends from") {
    MediaPeer peer = MediaPeer::in_network(Family::ipv4);
    peer.expect(good(SessionDescription::parse(
                         "v=0\r\nc=IN IP4 media.example.net\r\nm=audio 6000 RTP/AVP 0\r\n"))
                    .media.at(0)
                    .rtp);
    heard(peer, {"192.0.2.20:6000"});
    CHECK(destinations(peer) == "192.0.2.20:6000");
}

TEST_CASE("a phone gets its media where it really is") {
    MediaPeer peer = phone_at("127.0.0.1");
    peer.expect(at("[fd00::2]:7078"));
    CHECK(destinations(peer) == "127.0.0.1:7078");
    CHECK(heard(peer, {"10.0.0.9:7078", "127.0.0.1:1", "127.0.0.1:2"}) ==
          std::vector<std::string>{"127.0.0.1:1"});
    CHECK(heard(peer, {"127.0.0.1:7078", "127.0.0.1:1"}) ==
          std::vector<std::string>{"127.0.0.1:7078"});
    CHECK(destinations(peer) == "127.0.0.1:7078");
}

TEST_CASE("a phone that sends from another port gets its media at both") {
    const auto [sip, described, source] = GENERATE(table<std::string, std::string, std::string>(
        {{"127.0.0.1", "127.0.0.1:4000", "127.0.0.1:1"},
         {"10.0.0.2", "10.0.0.2:4000", "127.0.0.1:1"},
         {"10.0.0.1", "192.168.0.7:4000", "10.0.0.1:61000"}}));
    MediaPeer peer = phone_at(sip);
    peer.expect(at(described));
    CHECK(heard(peer, {source}).size() == 1);
    CHECK(destinations(peer) == described + ' ' + source);
}

TEST_CASE("a quiet phone behind a NAT is tried at its own port, and then where it keeps alive") {
    MediaPeer peer = phone_at("10.0.0.1");
    peer.expect(at("192.168.0.7:4000"));
    peer.take_keep_alive(at("10.0.0.9:1"));
    CHECK(destinations(peer) == "192.168.0.7:4000 10.0.0.1:4000");
    peer.take_keep_alive(at("10.0.0.1:61000"));
    CHECK(destinations(peer) == "192.168.0.7:4000 10.0.0.1:61000");
    CHECK(heard(peer, {"10.0.0.1:61002"}).size() == 1);
}

TEST_CASE("only a phone on the device is heard from the device's other addresses") {
    MediaPeer local = phone_at("10.0.0.2");
    local.expect(at("10.0.0.2:4000"));
    CHECK(heard(local, {"10.0.0.1:4000", "127.0.0.1:4000"}) ==
          std::vector<std::string>{"127.0.0.1:4000"});
    CHECK(destinations(local) == "127.0.0.1:4000");

    MediaPeer remote = phone_at("10.0.0.1");
    remote.expect(at("10.0.0.1:4000"));
    CHECK(heard(remote, {"127.0.0.1:4000", "10.0.0.2:4000"}).empty());
}

}  // namespace
}  // namespace hrpd_sos::gateway
