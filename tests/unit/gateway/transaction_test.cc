// The times are those of RFC 3261 17, with T1 at 0.5 s and T2 at 4 s.
#include "tests/unit/check.h"
#include "ue_client/gateway/sip/errand.h"
#include "ue_client/gateway/sip/parser.h"
#include "ue_client/gateway/sip/session_timer.h"

namespace hrpd_sos::gateway {
namespace {

using namespace std::chrono_literals;
using namespace test;
using Log = std::vector<std::string>;

/// A stack, and a peer that the test speaks for.
class Bench : private Wire {
public:
    Bench() { stack_.credentials = {"user", "password"}; }

    Stack& stack() { return stack_; }
    const Message& last() const { return last_; }
    /// What has been sent or reported since the last time, each with its time in milliseconds.
    Log take_log() { return std::exchange(log_, {}); }

    void pass(Duration time) {
        const TimePoint end = stack_.agenda.now() + time;
        while (is_due(stack_.agenda.deadline(), end)) {
            stack_.agenda.set_time(stack_.agenda.deadline().value());
            stack_.agenda.ring_due_alarms();
        }
        stack_.agenda.set_time(end);
    }

    Errand send(const std::string& method, bool named = false) {
        const auto dialog = std::make_shared<Dialog>(
            Dialog::calling({.from = {"<sip:a@b>;tag=1", "1"}, .to = {"<sip:c@d>"}, .call_id = "e"},
                            flow, {.named = named}));
        return {stack_, dialog, dialog->request(method),
                Observer{[this](const auto& response) {
                             note(response ? "got " + std::to_string(response->status) : "silence");
                         },
                         [this] { note("unreachable"); }}};
    }

    void respond(const Message& request, unsigned status, const Header& header = {}) {
        Message response = response_to(request, status);
        response.to = response.to.tagged("2");
        response.add(header.name, header.value);
        stack_.receive({.text = response.to_text()}, flow);
    }

    void receive(const std::string& method) {
        stack_.receive({.text = method + " sip:a SIP/2.0\r\nv: SIP/2.0/UDP a;branch=1\r\n" +
                                "f: <sip:a@b>;tag=1\r\nt: <sip:c@d>\r\ni: e\r\nCSeq: 1 " + method +
                                "\r\n\r\n"},
                       flow);
    }

    Flow flow{{PortId{1}, {IpAddress(), 1}, 5060}};
    Request incoming;

private:
    void send(const Flow& /*flow*/, std::string_view text) override {
        last_ = parse_message(text, {}).message;
        note(last_.is_request() ? last_.method : std::to_string(last_.status));
    }
    bool is_connected(const Flow& /*flow*/) const override { return true; }
    void disconnect(const Flow& /*flow*/) override {}
    std::string token() override { return std::to_string(++tokens_); }

    void note(const std::string& what) {
        log_.push_back(std::to_string(stack_.agenda.now().time_since_epoch().count()) + ' ' + what);
    }

    unsigned tokens_ = 0;
    Log log_;
    Message last_;
    Stack stack_{*this,
                 {.on_request = [this](const Request& request) { incoming = request; },
                  .on_stray_acceptance = [this](const auto&, const auto&) { note("stray"); }}};
};

TEST_CASE_METHOD(Bench, "a request is repeated over UDP until it times out") {
    const Errand errand = send("BYE");
    pass(1min);
    CHECK(take_log() == Log{"0 BYE", "500 BYE", "1500 BYE", "3500 BYE", "7500 BYE", "11500 BYE",
                            "15500 BYE", "19500 BYE", "23500 BYE", "27500 BYE", "31500 BYE",
                            "32000 silence"});
    CHECK(stack().size() == 0);
}

TEST_CASE_METHOD(Bench, "over TCP it is repeated only when the connection has broken") {
    flow.transport = Transport::tcp;
    const Errand errand = send("BYE");
    pass(5s);
    stack().on_broken(flow);
    pass(5s);
    CHECK(take_log() == Log{"0 BYE", "5000 unreachable", "5500 BYE"});
}

TEST_CASE_METHOD(Bench, "each repeat of a refusal gets the ACK, and only the first is reported") {
    const Errand errand = send("INVITE");
    const Message invite = last();
    respond(invite, 486);
    respond(invite, 486);
    CHECK(take_log() == Log{"0 INVITE", "0 ACK", "0 got 486", "0 ACK"});
    CHECK(last().branch == invite.branch);
    CHECK(last().to.tag == "2");
}

TEST_CASE_METHOD(Bench, "a quiet INVITE is repeated, and is never given up") {
    const Errand errand = send("INVITE");
    const Message invite = last();
    respond(invite, 100);
    pass(6s);
    respond(invite, 180);
    pass(70s);
    CHECK(take_log() ==
          Log{"0 INVITE", "0 got 100", "6000 INVITE", "6000 got 180", "76000 INVITE"});
    pass(1h);
    CHECK(std::ranges::count(take_log(), "92000 unreachable") == 1);
    respond(invite, 200);
    respond(invite, 200);
    CHECK(take_log() == Log{"3676000 got 200", "3676000 stray"});
}

TEST_CASE_METHOD(Bench, "a CANCEL waits for a response, or until it cannot overtake its INVITE") {
    Errand errand = send("INVITE");
    const Message invite = last();
    errand.cancel();
    pass(3s);
    SECTION("a response") {
        respond(invite, 100);
        CHECK(take_log() == Log{"0 INVITE", "3000 CANCEL", "3000 got 100"});
    }
    SECTION("none") {
        pass(1s);
        CHECK(take_log() == Log{"0 INVITE", "4000 CANCEL"});
    }
    CHECK(last().branch == invite.branch);
}

TEST_CASE_METHOD(Bench, "a 422 is mended, and a challenge only for a caller with a name") {
    const bool named = GENERATE(false, true);
    const Errand errand = send("UPDATE", named);
    respond(last(), 422, {"Min-SE", "1800"});
    CHECK(Log{std::string(last().value("Session-Expires")), std::string(last().value("Min-SE"))} ==
          Log{"1800", "1800"});
    respond(last(), 407, {"Proxy-Authenticate", R"(Digest realm="a", nonce="b")"});
    CHECK(last().sequence == (named ? 3 : 2));
    CHECK(take_log().back() == (named ? "0 got 100" : "0 got 407"));
}

TEST_CASE_METHOD(Bench, "a refusal of an INVITE is repeated until its ACK") {
    receive("INVITE");
    incoming->respond(100);
    receive("INVITE");
    incoming->respond(486);
    pass(2s);
    receive("ACK");
    receive("INVITE");
    pass(1min);
    CHECK(take_log() == Log{"0 100", "0 100", "0 486", "500 486", "1500 486"});
    CHECK(stack().size() == 0);
}

// The rows are those of RFC 4028 9, table 2.
TEST_CASE("the refresher of a session is chosen as the far end allows") {
    const auto [supported, asked, answered, delay] =
        GENERATE(table<std::string, std::string, std::string, Duration>(
            {{"", "100", "100;refresher=uas", 50s},
             {"timer", "100", "100;refresher=uac", 60s},
             {"timer", "100;refresher=uac", "100;refresher=uac", 60s},
             {"timer", "100 ; refresher=UAS", "100;refresher=uas", 50s}}));
    SessionTimer timer;
    Message response;
    CHECK(timer.take_request({.headers = {{"Supported", supported}, {"Session-Expires", asked}}},
                             response));
    CHECK(response.value("Session-Expires") == answered);
    CHECK(response.value("Require") == supported);
    CHECK(timer.refresh_delay() == delay);
}

}  // namespace
}  // namespace hrpd_sos::gateway
