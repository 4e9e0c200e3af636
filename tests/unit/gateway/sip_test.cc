#include "tests/unit/check.h"
#include "ue_client/gateway/plan/alternative_service.h"
#include "ue_client/gateway/sip/digest.h"
#include "ue_client/gateway/sip/framer.h"
#include "ue_client/gateway/sip/parser.h"
#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::gateway {
namespace {

using namespace test;
using Texts = std::vector<std::string>;

Parsed parse(std::string_view text) {
    return parse_message(text, good(Endpoint::parse("192.0.2.1:9988")));
}

/// Each frame's text, with its kind in front unless it is a whole message.
Texts frames_of(std::string_view stream, std::size_t block_size) {
    constexpr std::array kNames{"", "too large ", "keep-alive ", "endless "};
    Framer framer;
    Texts frames;
    for (std::size_t start = 0; start < stream.size(); start += block_size) {
        framer.add(stream.substr(start, block_size));
        while (const auto frame = framer.next()) {
            frames.push_back(kNames.at(static_cast<std::size_t>(frame->kind)) + frame->text);
        }
    }
    return frames;
}

std::string answer_to(const std::string& challenge, const std::string& password = "Circle Of Life",
                      const std::string& client_nonce = "0a4f113b") {
    const Message response{.status = 401, .headers = {{"WWW-Authenticate", challenge}}};
    return answer_challenge({.method = "GET", .uri = "/dir/index.html"}, response,
                            {"Mufasa", password}, client_nonce)
        .value_or(Header())
        .value;
}

TEST_CASE("compact and folded headers are read, and the source is noted in Via") {
    // The Via is that of RFC 3581 6.
    const Parsed parsed = parse(
        "INVITE sip:112@example.net SIP/2.0\r\n"
        "v: SIP/2.0/UDP 10.1.1.1:4540;rport;branch=z9hG4bKkjshdyff\r\n"
        "f: \"A, B\"\r\n <sip:a@example.net>;TAG=1\r\nt: sip:112@example.net\r\ni: x@y\r\n"
        "CSeq: 7 INVITE\r\nRecord-Route: <sip:p1;lr>, <sip:p2;lr>\r\n"
        "c: Application/SDP\r\nl: 3\r\n\r\nv=0 and more");
    const Message& message = parsed.message;
    CHECK(parsed.fault.value_or(Error()).message == "");
    CHECK(parsed.via_port == 4540);
    CHECK(message.vias == Texts{"SIP/2.0/UDP 10.1.1.1:4540;rport=9988;branch=z9hG4bKkjshdyff;"
                                "received=192.0.2.1"});
    CHECK(message.from.text == "\"A, B\" <sip:a@example.net>;TAG=1");
    CHECK(message.from.tag == "1");
    CHECK(message.call_id == "x@y");
    CHECK(message.sequence == 7);
    CHECK(message.items("record-route") == Texts{"<sip:p1;lr>", "<sip:p2;lr>"});
    REQUIRE(message.bodies.size() == 1);
    CHECK(message.bodies.front().type == "application/sdp");
    CHECK(message.bodies.front().content == "v=0");
}

TEST_CASE("a response repeats what identifies its request, octet for octet") {
    const std::string identity =
        "Via: SIP / 2.0 / UDP 192.0.2.1 ; branch = z9hG4bK1 , SIP/2.0/TCP b.example;x=\"a,b\"\r\n"
        "Via: SIP/2.0/UDP [2001:DB8::0:1]:5060\r\n"
        "From: " +
        GENERATE(as<std::string>(),
                 "K\xc3\xbc"
                 "che <sip:a@b>;tag=1",
                 "Hall, north <sip:a@b>;tag=1", "\"a\\\"<\"\t<sip:%61@b;x=%2F> ; Tag = 1",
                 "sip:a@b;tag=1", "\"open <sip:a@b>;tag=1", "<sip:a@b;tag=2>;x=\";tag=3\";tag=1") +
        "\r\nTo: <tel:112>\r\nCall-ID: a<>:\\\"/[]?{}@b\r\nCSeq: 1 INVITE\r\n";
    const Parsed parsed = parse("INVITE tel:112 SIP/2.0\r\n" + identity + "no header\r\n\r\n");
    CHECK_FALSE(parsed.fault);
    CHECK(parsed.message.from.tag == "1");
    CHECK(parsed.message.branch == "z9hG4bK1");
    CHECK(response_to(parsed.message, 100).to_text() ==
          "SIP/2.0 100 Trying\r\n" + identity + "Content-Length: 0\r\n\r\n");
}

TEST_CASE("the refusal of a malformed request has its CSeq") {
    const Parsed parsed = parse(
        "INVITE tel:112 SIP/2.0\r\nv: SIP/2.0/UDP a\r\nf: <sip:a@b>\r\nt: <sip:c@d>\r\ni: e\r\n"
        "CSeq: 99999999999 INVITE\r\n\r\n");
    CHECK(parsed.fault == Error{"the CSeq header is missing or malformed"});
    CHECK_THAT(response_to(parsed.message, 400).to_text(),
               Mentions("\r\nCSeq: 99999999999 INVITE\r\n"));
}

TEST_CASE("the SDP is found in a body of any shape") {
    const auto [type, body] = GENERATE(table<std::string, std::string>({
        {"multipart/mixed;boundary=b", "--b\r\nc: application/sdp\r\n\r\nv=0\r\n--b--\r\n"},
        {"Multipart/Mixed; Boundary=\"b;c\"",
         "x\n--b;c \nContent-Type:\n application/sdp\n\nv=0\n--b;c--"},
        {"multipart/mixed;boundary=b", "--b\r\n--b\r\n\r\n--b\r\nc: application/sdp\r\n\r\nv=0"},
        {"multipart/mixed;boundary=b",
         "--b\r\nc: multipart/alternative;boundary=bb\r\n\r\n--bb\r\nc: "
         "application/sdp\r\n\r\nv=0\r\n"
         "--bb--\r\n--b--\r\n"},
        {"", "v=0"},
    }));
    const Message message = parse("SIP/2.0 200 OK\r\nc: " + type + "\r\n\r\n" + body).message;
    REQUIRE(message.bodies.size() == 1);
    CHECK(Texts{message.bodies.front().type, message.bodies.front().content} ==
          Texts{"application/sdp", "v=0"});
}

TEST_CASE("the SDP is found whatever is wrong around it") {
    const std::string sdp = "v=0\r\na=ptime:20";
    const auto [type, before, after] = GENERATE(table<std::string, std::string, std::string>({
        {"multipart/mixed", "--b\r\nc: application/sdp\r\n\r\n", "\r\n--b--\r\n"},
        {"multipart/mixed;boundary=x", "--b\r\nc: application/sdp\r\n\r\n", "\r\n--b--"},
        {"multipart/mixed;boundary=\"b", "--b\r\nc: application/sdp\r\n\r\n", "\r\n--b--"},
        {"multipart/mixed;boundary=b", "--b\r\nc: application/sdp\r\n", "\r\n--b--"},
        {"multipart/mixed;boundary=b", "--b\r\nc: text/xml\r\n\r\n<a/>--b\r\n\r\n", "\r\n--b--"},
        {"multipart/mixed;boundary=b", "c: application/sdp\r\n\r\n", "\r\n--b\r\n\r\nx"},
        {"text/plain", "", ""},
    }));
    const Message message =
        parse("SIP/2.0 200 OK\r\nc: " + type + "\r\n\r\n" + before + sdp + after).message;
    REQUIRE(message.body("application/sdp") != nullptr);
    CHECK(message.body("application/sdp")->content == sdp);
}

TEST_CASE("our tag is read back from any To") {
    for (const std::string to :
         {"<sip:112@host", "<sip:112@host>;tag=", "\"a <sip:112@host>", "112"}) {
        CAPTURE(to);
        const Party party = parse("SIP/2.0 200 OK\r\nt: " + to + "\r\n\r\n").message.to;
        CHECK(party.tag.empty());
        CHECK(parse("SIP/2.0 200 OK\r\nt: " + party.tagged("x").text + "\r\n\r\n").message.to.tag ==
              "x");
    }
}

TEST_CASE("the Contact is found behind any name") {
    for (const std::string name :
         {"", "Küche", "Hall, north", "Hall: north, 2", R"("Lift "A" north")", R"("Lift)", "a;b",
          R"(5" screen)", R"("Room\")", "Lift <A>"}) {
        CAPTURE(name);
        CHECK(parse("SIP/2.0 200 OK\r\nm: " + name + " <sip:a@b;c>;d=\"<urn:e>\"\r\n\r\n")
                  .message.contact_uri() == "sip:a@b;c");
    }
}

// The URIs are those of RFC 3261 19.1.3 and RFC 5118 4.3.
TEST_CASE("a URI is cut into its parts") {
    const auto parts = [](std::string_view text) {
        const Uri uri = Uri::parse(text);
        return Texts{std::string(uri.user), std::string(uri.host),
                     std::to_string(uri.port.value_or(0)), std::string(uri.parameters),
                     std::string(uri.headers)};
    };
    CHECK(parts("sip:alice:secretword@atlanta.com;transport=tcp") ==
          Texts{"alice:secretword", "atlanta.com", "0", "transport=tcp", ""});
    CHECK(parts("sip:atlanta.com;method=REGISTER?to=alice%40atlanta.com") ==
          Texts{"", "atlanta.com", "0", "method=REGISTER", "to=alice%40atlanta.com"});
    CHECK(parts("sip:alice;day=tuesday@atlanta.com") ==
          Texts{"alice;day=tuesday", "atlanta.com", "0", "", ""});
    CHECK(parts("sip:[2001:db8::10]:5070") == Texts{"", "[2001:db8::10]", "5070", "", ""});
    CHECK(dialled_in("sip:%2A67911%zz%4@a") == "*67911%zz%4");
}

TEST_CASE("no value can start a header of its own") {
    Message response{.status = 503, .reason = "a\r\nB: c", .headers = {{"D", "e\nF: g"}}};
    add_warning(response, "say \"no\"");
    CHECK(response.to_text() ==
          "SIP/2.0 503 a  B: c\r\nD: e F: g\r\nWarning: 399 hrpd-sos-gateway \"say \\\"no\\\"\"\r\n"
          "Content-Length: 0\r\n\r\n");
}

TEST_CASE("a stream gives the same frames however it is cut") {
    const std::string first = "A\r\nl: 4\r\n\r\n\r\n\r\n";
    const std::string large = "B\r\ncontent-LENGTH : 20000\r\n\r\n";
    const std::string last = "C\r\n\r\n";
    const std::string stream = "\r\n" + first + "\r\n\r\n" + large + std::string(20000, 'x') + last;
    for (const std::size_t block_size : {1, 3, 1000, 100000}) {
        CAPTURE(block_size);
        CHECK(frames_of(stream, block_size) ==
              Texts{first, "keep-alive \r\n\r\n", "too large " + large, last});
    }
    CHECK(frames_of("A\r\nl: x\r\n\r\n", 100) == Texts{"endless A\r\nl: x\r\n\r\n"});
    CHECK_THAT(frames_of(std::string(20000, 'x'), 20000).at(0), Mentions("endless "));
}

TEST_CASE("the digest is that of RFC 2617 3.5") {
    const std::string challenge =
        R"(Digest realm="testrealm@host.com", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093")";
    CHECK_THAT(answer_to(challenge + R"(, qop="auth,auth-int")"),
               Mentions(R"(response="6629fae49393a05397450978507c4ef1")"));
    // Without qop; from md5sum(1).
    CHECK_THAT(answer_to(challenge), Mentions(R"(response="670fd8c2df070c60b045671b8b24ff02")"));
    CHECK(answer_to(challenge + ", algorithm=AKAv1-MD5") == "");
    CHECK(answer_to(challenge + R"(, qop="auth-int")") == "");
    CHECK(answer_to(R"(Basic realm="x")") == "");
}

TEST_CASE("the digest with SHA-256 is that of RFC 7616 3.9.1") {
    CHECK_THAT(
        answer_to(
            R"(Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=SHA-256,)"
            R"( nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v")",
            "Circle of Life", "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ"),
        Mentions(R"(response="753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1")"));
}

TEST_CASE("credentials are read from a file as editors save it") {
    using namespace std::string_view_literals;
    for (const auto content :
         {"a:b:c"sv, "\xef\xbb\xbf a : b:c \r\n\r\n"sv, "\xff\xfe\x61\0:\0b\0:\0c\0\n\0"sv}) {
        const Credentials credentials = good(Credentials::parse(content));
        CHECK(Texts{credentials.user, credentials.password} == Texts{"a", "b:c"});
    }
    for (const auto* content : {"", "secret", ":secret", "a:b\nc:d"}) {
        CHECK(refusal(Credentials::parse(content)) == "it must have one line, USER:PASSWORD");
    }
}

TEST_CASE("the action of an alternative service is found in each spelling") {
    const auto body = [](const std::string& inside) {
        return "<ims-3gpp version='1'><alternative-service><type>emergency</type>" + inside +
               "</alternative-service></ims-3gpp>";
    };
    CHECK(alternative_action(body("<action>\n emergency-registration </action>")) ==
          "emergency-registration");
    CHECK(alternative_action(body("<action><emergency-registration/></action>")) ==
          "emergency-registration");
    CHECK(alternative_action("<n:ims-3gpp xmlns:n='x'><n:alternative-service><n:action>a</n:action>"
                             "</n:alternative-service></n:ims-3gpp>") == "a");
    CHECK(alternative_action(body("<reason><action>a</action></reason>")) == "");
    CHECK(alternative_action("<ims-3gpp><alternative-service><action>a") == "");
}

}  // namespace
}  // namespace hrpd_sos::gateway
