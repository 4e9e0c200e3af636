// What the gateway reads: a TCP stream of SIP with its bodies, and the same octets as RTCP.
#include "tests/fuzz/fuzz.h"
#include "ue_client/gateway/media/negotiation.h"
#include "ue_client/gateway/media/rtcp.h"
#include "ue_client/gateway/media/sdp.h"
#include "ue_client/gateway/plan/step.h"
#include "ue_client/gateway/sip/digest.h"
#include "ue_client/gateway/sip/framer.h"
#include "ue_client/gateway/sip/parser.h"
#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::fuzz {
namespace {

using namespace gateway;

void check_sdp(std::string_view text) {
    const auto session = SessionDescription::parse(text);
    if (!session) {
        return check_message(session.error().message);
    }
    const std::string passed = session->to_text(IpAddress(), {}, 1);
    const auto again = SessionDescription::parse(passed);
    require(again && again->media.size() == session->media.size(), "SDP that crosses can be read");
    still_holds(narrowed(*session, *again), without_extra_media(*session));
    require(passed.find("\n\r") == std::string::npos, "SDP has no empty line");
}

void check_sip(std::string_view text) {
    const auto [message, fault, via_port, symmetric, is_translated] = parse_message(text, {});
    const std::string refusal = response_to(message, 400).to_text();
    require(refusal.find("\r\n\r\n") + 4 == refusal.size(), "no echoed value ends the headers");
    // A control character becomes a space.
    if (const std::string names = message.call_id + message.from.text + message.method;
        !fault && printable(names) == names) {
        const Message echo = parse_message(refusal, {}).message;
        require(echo.call_id == message.call_id && echo.from.text == message.from.text &&
                    echo.sequence == message.sequence,
                "a response repeats what identifies its request");
    }
    dialled_in(message.uri);
    for (const Header& header : message.headers) {
        unescaped(Uri::parse(Address::parse(header.value).uri).headers);
        unquoted(parameter(header.value, "tag").value_or(""));
    }
    answer_challenge(message, message, {"user", "password"}, "nonce");
    PlannedStep().failure(message);
    for (const Body& body : message.bodies) {
        check_sdp(body.content);
    }
}

}  // namespace

void fuzz_one(ByteView input) {
    const std::string_view text = as_text(input);
    check_sip(text);
    check_sdp(text);
    Framer framer;
    framer.add(text);
    while (const auto frame = framer.next()) {
        check_sip(frame->text);
    }
    const std::string rtcp = anonymous_rtcp(text, "name");
    require(anonymous_rtcp(rtcp, "name") == rtcp, "anonymous RTCP is well formed");
}

}  // namespace hrpd_sos::fuzz
