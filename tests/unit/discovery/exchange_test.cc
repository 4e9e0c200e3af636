#include "ue_client/discovery/exchange.h"

#include <algorithm>
#include <random>

#include "common/dhcp_message.h"
#include "tests/unit/check.h"

namespace hrpd_sos::test {
namespace {

using namespace std::chrono_literals;

/// What a server puts in its reply.
struct Content {
    const char* carrier_digits = "310120";
    /// The last octet of the P-CSCF's address; 0 for no P-CSCF.
    int p_cscf = 5;
    int server = 2;
    std::string more_options;
};

const Content kNoCarrier{.carrier_digits = nullptr};

std::string octet(int value) {
    return to_hex(Bytes{static_cast<std::uint8_t>(value)});
}

/// An Exchange on a simulated clock, with a server that the test speaks for.
class Simulation {
public:
    explicit Simulation(Family family, unsigned seed = 1, Start start = Start::at_once,
                        const Bytes& mac = hex("020000000001"))
        : v4(family == Family::ipv4), random_(seed), exchange({address(10), mac, {}}, [this] {
              return static_cast<std::uint32_t>(random_());
          }) {
        exchange.start(now, start);
    }

    IpAddress address(int last_octet) const {
        return IpAddress(
            hex((v4 ? "c00002" : "20010db80000000000000000000000") + octet(last_octet)));
    }

    /// Moves the clock to the next request, and returns the time that passed.
    Duration next_request() {
        const TimePoint before = now;
        for (;;) {
            if (auto message = exchange.poll(now, limit)) {
                request = *std::move(message);
                return now - before;
            }
            now = exchange.deadline().value();
        }
    }

    /// Lets time pass, and returns the number of requests in it.
    int wait(Duration time) {
        int count = 0;
        const TimePoint end = now + time;
        for (; is_due(exchange.deadline(), end); count += exchange.poll(now, limit) ? 1 : 0) {
            now = std::max(now, exchange.deadline().value());
        }
        now = end;
        return count;
    }

    std::string requested(OptionCode code) const {
        const Options options = v4 ? good(Dhcp4Message::decode(request)).options
                                   : good(Dhcp6Message::decode(request)).options;
        const Bytes* payload = find_option(options, code);
        return payload == nullptr ? "absent" : to_hex(*payload);
    }

    std::string form() const { return requested(v4 ? 60 : 16) == "0000159f" ? "rfc" : "spec"; }

    Bytes reply(const Content& content) const {
        std::string carrier;
        if (const char* digits = content.carrier_digits) {
            carrier = (v4 ? "2b0e" : "0011000e") +
                      ("0000159f00040006" + to_hex(Bytes(digits, digits + 6)));
        }
        std::string p_cscf;
        if (content.p_cscf != 0) {
            p_cscf = (v4 ? "780501" : "00160010") + to_hex(address(content.p_cscf).octets());
        }
        Bytes wire = to_bytes(ByteView(request).first(v4 ? 240 : 4));
        wire[0] = v4 ? 2 : 7;
        const std::string head =
            v4 ? "350105 3604 c00002" + octet(content.server)
               : "0001 000a 00030001020000000001 0002 0003 0002" + octet(content.server);
        append(wire, hex(head + carrier + p_cscf + content.more_options + (v4 ? "ff" : "")));
        return wire;
    }

    bool deliver(const Bytes& wire, int server = 2) {
        return exchange.on_message(now, wire, address(server), trusted);
    }
    void answer(const Content& content = {}) { REQUIRE(deliver(reply(content), content.server)); }

    void refresh() {
        exchange.start(now, Start::at_once);
        next_request();
    }

    /// Such as "310-120 5": the carrier and the last octet of the P-CSCF.
    std::string known() const {
        const auto& current = exchange.answer();
        if (!current) {
            return "nothing";
        }
        return (current->carrier ? current->carrier->to_string() : "-") + ' ' +
               (current->p_cscf.empty()
                    ? "-"
                    : std::to_string(
                          std::get<IpAddress>(current->p_cscf.front()).octets().back())) +
               (exchange.in_doubt() ? " in doubt" : "");
    }

    bool v4;
    TimePoint now{1000s};
    RateLimit limit{20, 20s};
    std::vector<IpPrefix> trusted;
    Bytes request;

private:
    std::mt19937 random_;

public:
    Exchange exchange;
};

/// Equal to any duration in its range.
struct Between {
    Duration least;
    Duration most;

    bool operator==(Duration value) const { return value >= least && value <= most; }
    std::string to_string() const {
        return std::to_string(least.count()) + " to " + std::to_string(most.count()) + " ms";
    }
};

}  // namespace

TEST_CASE("DHCPINFORM names 3GPP2 and lists what it wants") {
    Simulation sim(Family::ipv4);
    CHECK(sim.next_request() == 0s);
    CHECK(to_hex(sim.request).substr(0, 8) == "01010600");
    CHECK(to_hex(ByteView(sim.request).subspan(12, 4)) == "c000020a");
    CHECK(sim.requested(53) == "08");
    CHECK(sim.requested(55) == "062b78");
    CHECK(sim.requested(60) == "0000159f0000");
    CHECK(sim.requested(61) == "absent");
}

TEST_CASE("without a MAC address the client has an identifier of RFC 4361") {
    Simulation sim(Family::ipv4, 1, Start::at_once, {});
    sim.next_request();
    CHECK(sim.request.at(2) == 0);
    CHECK(sim.requested(61).substr(0, 14) == "ffc000020a0004");
    sim.answer({.more_options = "3d03 ff0102"});
    CHECK(sim.known() == "nothing");
    sim.answer();
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("Information-Request names 3GPP2 and lists what it wants") {
    Simulation sim(Family::ipv6);
    CHECK(sim.next_request() == 0s);
    CHECK(sim.request.front() == 11);
    CHECK(sim.requested(6) == "001100150016001700200053");
    CHECK(sim.requested(8) == "0000");
    CHECK(sim.requested(16) == "0000159f00000000");
}

TEST_CASE("property: DHCPv4 retransmits as RFC 2131 4.1 says, for ever") {
    Simulation sim(Family::ipv4, GENERATE(range(1U, 30U)), Start::delayed);
    CHECK(sim.next_request() == 0s);
    for (int i = 0; i < 50; ++i) {
        const Duration nominal = 4s * (1 << std::min(i, 4));
        REQUIRE(sim.next_request() == Between{nominal - 1s, nominal + 1s});
    }
}

TEST_CASE("property: DHCPv6 retransmits as RFC 8415 15 says, for ever") {
    Simulation sim(Family::ipv6, GENERATE(range(1U, 30U)), Start::delayed);
    CHECK(sim.next_request() <= 1s);
    const auto id = peek_transaction_id(Family::ipv6, sim.request);
    Duration last = sim.next_request();
    CHECK(last == Between{900ms, 1100ms});
    CHECK(sim.requested(8) == "0000");  // The first in the rfc form.
    const Duration second = sim.next_request();
    CHECK(std::stoi(sim.requested(8), nullptr, 16) == (last + second).count() / 10);
    last = second;
    for (int i = 0; i < 30; ++i) {
        const Duration gap = sim.next_request();
        const Between doubled{last * 19 / 10, std::min<Duration>(last * 21 / 10, 3600s)};
        REQUIRE(gap == (last > 1700s && gap >= 3240s ? Between{3240s, 3960s} : doubled));
        last = gap;
    }
    CHECK(last == Between{3240s, 3960s});
    CHECK(peek_transaction_id(Family::ipv6, sim.request) == id);
    CHECK(sim.requested(8) == "ffff");
}

TEST_CASE("the Information Refresh Time has a default and a floor") {
    const auto [option, expected] = GENERATE(table<std::string, int>(
        {{"", 86400}, {"00200004 00000001", 600}, {"00200004 00001c20", 7200}}));
    Simulation sim(Family::ipv6);
    sim.next_request();
    sim.answer({.more_options = option});
    CHECK(sim.next_request() == Between{1s * expected, 1s * expected + 1s});
    sim.wait(100h);
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("an infinite refresh time needs no timer, and INF_MAX_RT caps the timeout") {
    Simulation sim(Family::ipv6);
    sim.next_request();
    sim.answer({.more_options = "00200004 ffffffff 00530004 0000003c"});
    CHECK(sim.exchange.deadline().value_or(TimePoint()).time_since_epoch() == 0s);
    sim.refresh();
    sim.wait(1h);
    sim.next_request();
    CHECK(sim.next_request() == Between{54s, 66s});
}

TEST_CASE("replies that are not for us change nothing") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    const auto changed = [&](std::size_t offset) {
        Bytes wire = sim.reply({});
        wire.at(offset) ^= 0x40U;
        return wire;
    };
    CHECK_FALSE(sim.deliver(changed(sim.v4 ? 7 : 3)));  // transaction id
    sim.deliver(changed(0));                            // message type
    sim.deliver(changed(sim.v4 ? 33 : 17));             // client
    sim.deliver(changed(sim.v4 ? 242 : 19));            // not an ACK; no Server Identifier
    sim.deliver(changed(sim.v4 ? 236 : 5));             // no cookie; no Client Identifier
    sim.answer(sim.v4 ? Content{nullptr, 0, 2, "0109"} : Content{.more_options = "000d 0002 0001"});
    CHECK(sim.known() == "nothing");
    CHECK_THAT(sim.exchange.objection(), Mentions("ignored a reply from"));
    sim.answer();
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("only a trusted server is heard") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.trusted = {good(IpPrefix::parse(sim.address(2).to_string()))};
    sim.next_request();
    sim.answer({"460003", 9, 3});
    CHECK_THAT(sim.exchange.objection(), Mentions("trusted_servers"));
    sim.answer();
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("an answer with no Carrier-ID is published, and asked for once in the rfc form") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    const Bytes first_reply = sim.reply(kNoCarrier);
    sim.deliver(first_reply);
    sim.deliver(first_reply);
    CHECK(sim.known() == "- 5");
    CHECK(sim.next_request() == 0s);
    CHECK(sim.form() == "rfc");

    SECTION("which brings it") {
        sim.answer({.p_cscf = 0});
        CHECK(sim.known() == "310-120 5");
        CHECK(sim.wait(23h) == 0);
    }
    SECTION("which does not, so the next round comes soon and in the spec form") {
        sim.answer(kNoCarrier);
        CHECK(sim.next_request() == Between{30s, 31s});
        CHECK(sim.form() == "spec");
    }
    SECTION("which nobody answers") {
        sim.next_request();
        sim.next_request();
        CHECK(sim.next_request() > 30s);
        CHECK(sim.form() == "spec");
        CHECK(sim.known() == "- 5");
    }
}

TEST_CASE("silence leads to the other form, and a reply to either counts") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    const Bytes late = sim.reply({});
    CHECK(sim.next_request() <= 5s);
    CHECK(sim.form() == "rfc");

    SECTION("a server that hears only the rfc form") {
        sim.answer();
    }
    SECTION("a slow server") {
        sim.deliver(late);
    }
    SECTION("a server that gives the Carrier-ID only in the spec form, which was lost") {
        sim.answer(kNoCarrier);
        CHECK(sim.next_request() == 0s);
        CHECK(sim.form() == "spec");
        sim.answer();
    }
    CHECK(sim.known() == "310-120 5");
    CHECK(sim.wait(23h) == 0);
}

TEST_CASE("a caller who hurries each second gets both forms asked by turns") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    for (const std::string form : {"spec", "rfc", "spec", "rfc"}) {
        sim.exchange.hurry(sim.now);
        CHECK(sim.next_request() == 0s);
        CHECK(sim.form() == form);
        sim.now += 1s;
    }
}

TEST_CASE("stray octets and a cut option at the end cost nothing") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    Bytes wire = sim.reply({});
    wire.resize(wire.size() - (sim.v4 ? 1 : 0));
    append(wire, hex(GENERATE(as<std::string>(), "00", "0000", "17", "001700", "0017 0010 20")));
    sim.deliver(wire);
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("a damaged reply serves until a whole one comes, which is asked for at once") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    const auto answer_cut_short = [&] {
        Bytes wire =
            sim.reply({.more_options =
                           sim.v4 ? "0604 c0000235" : "00170010 20010db8000000000000000000000053"});
        wire.resize(wire.size() - 3);
        sim.deliver(wire);
    };
    sim.next_request();
    answer_cut_short();
    CHECK(sim.known() == "310-120 5");
    CHECK_FALSE(sim.exchange.answer().value().complete());
    CHECK_THAT(sim.exchange.answer().value().faults.at(0).message, Mentions("at offset"));
    CHECK(sim.next_request() == 0s);
    answer_cut_short();
    CHECK(sim.next_request() == Between{30s, 31s});
    sim.answer({.p_cscf = 6});
    CHECK(sim.known() == "310-120 6");
    CHECK(sim.wait(23h) == 0);
}

TEST_CASE("what is damaged or partial takes nothing away from a whole answer") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer();
    sim.refresh();
    const auto [content, cut, known] = GENERATE(table<Content, std::size_t, std::string>({
        {Content(), 3, "310-120 5"},
        {{"310120", 9, 2, "00"}, 0, "310-120 5"},
        {{"310120", 0}, 0, "310-120 5"},
        {kNoCarrier, 0, "310-120 5"},
        {{nullptr, 0, 3}, 0, "310-120 5"},
        {{"460003", 9}, 3, "310-120 5 in doubt"},
    }));
    Bytes wire = sim.reply(content);
    wire.resize(wire.size() - cut - (sim.v4 && !content.more_options.empty() ? 1 : 0));
    sim.deliver(wire, content.server);
    CHECK(sim.wait(2min) > 0);
    CHECK(sim.known() == known);
    CHECK_FALSE(sim.exchange.answer().value().faults.empty());
    sim.next_request();
    sim.answer();
    CHECK(sim.known() == "310-120 5");
    CHECK(sim.exchange.answer().value().faults.empty());
}

TEST_CASE("a damaged reply does not hand the link to a second server") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer();
    sim.refresh();
    Bytes cut = sim.reply({});
    cut.resize(cut.size() - 3);
    sim.deliver(cut);
    sim.answer({"460003", 9, 3});
    sim.deliver(cut);
    CHECK(sim.known() == "310-120 5");
    sim.answer();
    CHECK(sim.wait(23h) == 0);
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("the doubt from a damaged reply outlasts replies that name no carrier") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer();
    for (const Content& content : {Content{"460003", 9}, Content{nullptr, 9}}) {
        sim.refresh();
        Bytes wire = sim.reply(content);
        wire.resize(sim.v4 ? wire.size() - 1 : wire.size() + 1);
        sim.deliver(wire);
        CHECK(sim.known() == "310-120 5 in doubt");
    }
}

TEST_CASE("an answer that is dropped after a damaged reply is asked for again") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer();
    sim.refresh();
    Bytes cut = sim.reply({"460003", 9});
    cut.resize(cut.size() - 3);
    sim.deliver(cut);
    sim.exchange.drop_answer(sim.now);
    CHECK(sim.wait(2min) > 3);
    sim.answer({"460003", 9});
    CHECK(sim.known() == "460-003 9");
}

TEST_CASE("after a move, a damaged reply neither shortens a list nor mixes two networks") {
    const SipHost name = good(HostName::parse("a.example"));
    const SipHost address = good(IpAddress::parse("2001:db8::5"));
    const Answer cut{.p_cscf = {address}, .damage = Damage::lost_options};
    const Answer known{.carrier = good(CarrierId::parse("310-120")), .p_cscf = {name, address}};
    CHECK(update(known, cut, true).p_cscf.size() == 2);
    CHECK_FALSE(update({.carrier = known.carrier}, cut, true).carrier);
}

TEST_CASE("after a sign of a move, a damaged reply counts for what it shows") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer();
    sim.exchange.suspect_move(sim.now);
    sim.next_request();
    const auto [content, known] = GENERATE(table<Content, std::string>({
        {{"460003", 9}, "460-003 9"},
        {{"310120", 9}, "310-120 9"},
        {{"310120", 0}, "310-120 5"},
        {kNoCarrier, "310-120 5 in doubt"},
    }));
    Bytes wire = sim.reply(content);
    wire.resize(sim.v4 ? wire.size() - 1 : wire.size() + 1);
    sim.deliver(wire);
    CHECK(sim.known() == known);
}

TEST_CASE("after a sign of a move the answer is in doubt until a new request is answered") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer();
    sim.refresh();
    const Bytes from_old_network = sim.reply({});
    sim.exchange.suspect_move(sim.now);
    CHECK(sim.next_request() == 0s);
    sim.deliver(from_old_network);
    sim.wait(1h);
    CHECK(sim.known() == "310-120 5 in doubt");

    sim.next_request();
    const auto [content, known] =
        GENERATE(table<Content, std::string>({{Content(), "310-120 5"},
                                              {{"460003", 9, 3}, "460-003 9"},
                                              {{"460003", 0, 3}, "460-003 -"},
                                              {{nullptr, 9, 3}, "- 9"},
                                              {{nullptr, 0, 3}, "310-120 5 in doubt"}}));
    sim.answer(content);
    CHECK(sim.known() == known);
}

TEST_CASE("after a weak sign of a move, such as a resume, silence brings doubt") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer();
    sim.exchange.check_for_move(sim.now);
    CHECK(sim.next_request() == 0s);
    CHECK(sim.known() == "310-120 5");
    if (GENERATE(false, true)) {
        sim.wait(3s);
        CHECK(sim.known() == "310-120 5 in doubt");
    }
    sim.answer({"460003", 9, 3});
    CHECK(sim.known() == "460-003 9");
    sim.wait(1h);
    CHECK(sim.known() == "460-003 9");
}

TEST_CASE("an answer that disagrees with the modem is asked for again, for a while") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.exchange.expect(sim.now, good(CarrierId::parse("460-03")));
    sim.next_request();
    sim.answer();
    CHECK(sim.next_request() == Between{2s, 3s});

    SECTION("until the data session has followed") {
        sim.answer({"460003", 9});
        CHECK(sim.wait(23h) == 0);
    }
    SECTION("and is in doubt if that gets no reply") {
        sim.wait(3s);
        CHECK(sim.known() == "310-120 5 in doubt");
    }
    SECTION("or it is clear that it will not") {
        int rounds = 0;
        do {
            sim.answer();
        } while (sim.next_request() < 1h && ++rounds < 100);
        CHECK(rounds >= 3);
        CHECK(rounds <= 6);
    }
}

TEST_CASE("a damaged option 17 does not hide a good one") {
    Simulation ue(Family::ipv6);
    ue.next_request();
    ue.answer({.carrier_digits = nullptr,
               .more_options = "0011 0006 0000159f 0004 "
                               "0011 000e 0000159f 0004 0006 343630303033"});
    CHECK(ue.known() == "460-003 5");
}

TEST_CASE("a partial answer does not shut out a complete one") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    const Bytes slow = sim.reply({"460003", 9, 3});
    sim.answer(GENERATE(Content{nullptr, 5}, Content{"310120", 0}, Content{nullptr, 0},
                        Content{"000000", 5}));
    sim.wait(2s);
    sim.deliver(slow, 3);
    CHECK(sim.known() == "460-003 9");
    CHECK(sim.wait(23h) == 0);
}

TEST_CASE("of two servers that disagree, the first stays, across a refresh too") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer();
    sim.answer({"460003", 9, 3});
    CHECK_THAT(sim.exchange.objection(), Mentions("460-003 disagrees"));
    sim.refresh();
    sim.answer({"460003", 9, 3});
    CHECK(sim.known() == "310-120 5");
    sim.answer();
    sim.wait(1h);
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("a reply counts for two minutes after the request") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    const bool in_time = GENERATE(true, false);
    sim.next_request();
    sim.answer({"000000"});
    sim.wait(in_time ? 120s : 121s);
    CHECK(sim.deliver(sim.reply({"460003", 9, 3}), 3) == in_time);
    CHECK(sim.known() == (in_time ? "460-003 9" : "unassigned 5"));
}

TEST_CASE("a refresh replaces the answer") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    const Bytes late = sim.reply({});
    sim.answer();
    sim.refresh();
    CHECK_FALSE(sim.deliver(late));

    SECTION("at once from the same server") {
        sim.answer({"460003", 0});
        CHECK(sim.known() == "460-003 -");
    }
    SECTION("after a second from another") {
        sim.answer({"460003", 9, 3});
        sim.wait(1s);
        CHECK(sim.known() == "460-003 9");
        CHECK(sim.wait(23h) == 0);
    }
    SECTION("from another even if each second brings a new refresh") {
        for (int second = 0; second < 2; ++second) {
            sim.answer({"460003", 9, 3});
            sim.wait(900ms);
            sim.refresh();
        }
        CHECK(sim.known() == "460-003 9");
    }
    SECTION("not with a worse one while the better may only have been lost") {
        sim.answer({nullptr, 0, 3});
        CHECK(sim.wait(10s) > 1);
        CHECK(sim.known() == "310-120 5");
        sim.answer();
        sim.wait(1h);
        CHECK(sim.known() == "310-120 5");
    }
}

TEST_CASE("servers behind one DHCPv6 relay are told apart") {
    Simulation sim(Family::ipv6);
    sim.next_request();
    sim.answer();
    sim.refresh();
    sim.deliver(sim.reply({"310120", 0, 3}), 2);
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("a P-CSCF is never held back while there is none") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer({.p_cscf = 0});
    sim.refresh();
    sim.answer(kNoCarrier);
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("hurrying does not lose a slow reply") {
    Simulation sim(GENERATE(Family::ipv4, Family::ipv6));
    sim.next_request();
    sim.answer({nullptr, 0});
    sim.next_request();
    const Bytes slow = sim.reply({});
    sim.wait(500ms);
    sim.exchange.hurry(sim.now);
    CHECK(sim.next_request() == 0s);
    sim.deliver(slow);
    CHECK(sim.known() == "310-120 5");
}

TEST_CASE("INF_MAX_RT counts in a Reply that reports a failure") {
    Simulation sim(Family::ipv6);
    sim.next_request();
    sim.answer({.more_options = "000d 0002 0001 00530004 0000003c"});
    sim.wait(1h);
    sim.next_request();
    CHECK(sim.next_request() == Between{54s, 66s});
    CHECK(sim.known() == "nothing");
}

TEST_CASE("requests are limited to 20 in 20 seconds after a burst") {
    Simulation sim(Family::ipv4);
    int sent = 0;
    for (int i = 0; i < 1000; ++i) {
        sim.exchange.start(sim.now, Start::at_once);
        sent += sim.wait(10ms);
    }
    CHECK(sent == 30);
}

TEST_CASE("property: through loss, duplicates and a partial second server, the answer comes") {
    const unsigned seed = GENERATE(range(1U, 100U));
    std::mt19937 chance(seed);
    Simulation sim(seed % 2 == 0 ? Family::ipv4 : Family::ipv6, seed);
    for (int i = 0; i < 60 && sim.known() != "310-120 5"; ++i) {
        REQUIRE(sim.next_request() <= 4000s);
        for (int copy = 0; copy < 3; ++copy) {
            if (chance() % 2 == 0) {
                sim.answer(chance() % 3 == 0 ? Content{} : Content{nullptr, 9, 3});
            }
        }
    }
    CHECK(sim.known() == "310-120 5");
    CHECK(sim.wait(23h) == 0);
}

}  // namespace hrpd_sos::test
