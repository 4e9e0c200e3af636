#include "ue_client/discovery/name_tracker.h"

#include "tests/unit/discovery/dns_helpers.h"

namespace hrpd_sos::test {
namespace {

using namespace std::chrono_literals;

IpAddress ip(const char* text) {
    return good(IpAddress::parse(text));
}

/// Two servers of the access network and one of the system, each with its own address for the name.
struct Servers {
    struct Server {
        /// Nothing if it is silent. All its other replies are empty, or the same failure.
        std::optional<DnsReply> address_reply;
        int asked = 0;
    };

    /// Lets time pass, and returns the targets.
    std::string after(Duration time) {
        now += time;
        for (auto batch = tracker.poll(now, sources); !batch.empty();
             batch = tracker.poll(now, sources)) {
            for (const Lookup& lookup : batch) {
                Server& server = !lookup.source.preferred
                                     ? system
                                     : (lookup.source == sources[0] ? first : second);
                ++server.asked;
                if (const auto& reply = server.address_reply) {
                    tracker.on_reply(now, lookup,
                                     lookup.question.type == DnsType::a
                                         ? *reply
                                         : DnsReply{.failure = reply->failure});
                }
            }
        }
        return listed(tracker.targets());
    }

    std::vector<DnsSource> sources{
        {ip("192.0.2.53"), "ppp0", true}, {ip("192.0.2.54"), "ppp0", true}, {ip("203.0.113.53")}};
    Server first{address("192.0.2.1")};
    Server second{address("192.0.2.2")};
    Server system{address("192.0.2.9")};
    NameTracker tracker{good(HostName::parse("example.com")), Family::ipv4, 1};
    TimePoint now{1000s};
};

}  // namespace

TEST_CASE_METHOD(Servers, "while the first server answers, the others are left alone") {
    CHECK(after(0s) == "192.0.2.1:5060/udp");
    second.asked = 0;
    CHECK(after(1h) == "192.0.2.1:5060/udp");
    CHECK(second.asked == 0);
    CHECK(system.asked == 0);
}

TEST_CASE_METHOD(Servers, "a dead first server costs no time, and is not asked for ever") {
    first.address_reply =
        GENERATE(std::optional<DnsReply>(), DnsReply{.failure = "refused"}, DnsReply{});
    CHECK(after(0s) == "192.0.2.2:5060/udp");
    CHECK(after(1h) == "192.0.2.2:5060/udp");
    CHECK(first.asked == 5);
}

TEST_CASE_METHOD(Servers, "the system's server is asked when the others fail, until one recovers") {
    first.address_reply = second.address_reply =
        GENERATE(DnsReply{.failure = "refused"}, DnsReply{});
    CHECK(after(0s) == "192.0.2.9:5060/udp");
    second.address_reply = address("192.0.2.2");
    CHECK(after(2s) == "192.0.2.2:5060/udp");
    system.asked = 0;
    after(1h);
    CHECK(system.asked == 0);
}

TEST_CASE_METHOD(Servers, "silent servers have a head start of 300 ms") {
    first.address_reply = second.address_reply = std::nullopt;
    after(0s);
    CHECK(system.asked == 0);
    CHECK(tracker.deadline().value() - now == 300ms);
    CHECK(after(300ms) == "192.0.2.9:5060/udp");
}

TEST_CASE_METHOD(Servers,
                 "old targets give way to the network's other server, but not the system's") {
    after(0s);
    first.address_reply = second.address_reply = DnsReply{.failure = "timeout"};
    CHECK(after(1h) == "192.0.2.1:5060/udp");
    second.address_reply = address("192.0.2.2");
    CHECK(after(1h) == "192.0.2.2:5060/udp");
}

TEST_CASE_METHOD(Servers, "the last targets outlive a name that has vanished, and its servers") {
    after(0s);
    first.address_reply = second.address_reply = system.address_reply = DnsReply{};
    CHECK(after(24h) == "192.0.2.1:5060/udp");
    sources.clear();
    CHECK(after(0s) == "192.0.2.1:5060/udp");
}

TEST_CASE_METHOD(Servers,
                 "after a move the old targets give way to any server's, and stay if none has") {
    after(0s);
    first.address_reply = second.address_reply = std::nullopt;
    tracker.start_over(now);
    CHECK(after(0s) == "192.0.2.1:5060/udp");
    CHECK(tracker.in_doubt() == true);
    SECTION("the system's answers") {
        CHECK(after(300ms) == "192.0.2.9:5060/udp");
    }
    SECTION("none answers") {
        system.address_reply.reset();
        CHECK(after(2s) == "192.0.2.1:5060/udp");
    }
    CHECK(tracker.in_doubt() == false);
}

TEST_CASE("after a move, the name's own address does not stand in for known SRV targets") {
    const std::vector<DnsSource> sources{{ip("192.0.2.53"), "ppp0", true}};
    NameTracker tracker(good(HostName::parse("example.com")), Family::ipv4, 1);
    TimePoint now(1000s);
    const auto reply = [&](const char* name, DnsType type, const DnsReply& records) {
        tracker.poll(now, sources);
        tracker.on_reply(now, {good(HostName::parse("example.com")), sources[0], {name, type}},
                         records);
        tracker.poll(now, sources);
        return listed(tracker.targets());
    };
    const auto srv = [&](const char* target) {
        return reply("_sip._udp.example.com", DnsType::srv,
                     {.srv = {{.port = 5070, .target = target}}});
    };
    const auto own_address = [&] {
        return reply("example.com", DnsType::a, address("203.0.113.80"));
    };
    CHECK(own_address() == "203.0.113.80:5060/udp");
    srv("a.example.com");
    CHECK(reply("a.example.com", DnsType::a, address("192.0.2.5")) == "192.0.2.5:5070/udp");

    tracker.start_over(now);
    CHECK(own_address() == "192.0.2.5:5070/udp");
    CHECK(tracker.in_doubt());
    SECTION("which give way to new ones") {
        CHECK(srv("b.example.com") == "192.0.2.5:5070/udp");
        CHECK(reply("b.example.com", DnsType::a, address("192.0.2.6")) == "192.0.2.6:5070/udp");
    }
    SECTION("but not to ones that cannot be resolved") {
        srv("b.example.com");
        now += 2s;
        CHECK(reply("b.example.com", DnsType::a, {.failure = "timeout"}) == "192.0.2.5:5070/udp");
    }
    SECTION("which outlast a failure") {
        now += 20s;
        CHECK(reply("_sip._udp.example.com", DnsType::srv, {.failure = "timeout"}) ==
              "192.0.2.5:5070/udp");
    }
    SECTION("until DNS says that there are none") {
        CHECK(reply("_sip._udp.example.com", DnsType::srv, {}) == "203.0.113.80:5060/udp");
    }
    CHECK_FALSE(tracker.in_doubt());
}

TEST_CASE_METHOD(Servers, "a verdict on the name tells more than a failure") {
    first.address_reply = DnsReply{.failure = "refused"};
    second.address_reply.reset();
    system.address_reply = DnsReply{};
    after(0s);
    CHECK(tracker.problem() == "cannot resolve example.com: refused");
    after(300ms);
    CHECK(tracker.problem() == "example.com has no IPv4 address in DNS");
}

TEST_CASE("every DNS server is listed over the link and by the routes, where it can be") {
    std::vector<std::string> words;
    for (const DnsSource& source :
         list_dns_sources("ppp0", {ip("fe80::1"), ip("192.0.2.53")},
                          {{ip("192.0.2.53"), ip("192.0.2.54")},
                           {{ip("127.0.0.53")}, {ip("fe80::2"), "wlan0"}, {ip("203.0.113.53")}}})) {
        words.push_back(source.server.to_string() + '%' + source.interface +
                        (source.preferred ? "!" : ""));
    }
    CHECK(join(words, " ") ==
          "fe80::1%ppp0! 192.0.2.53%ppp0! 192.0.2.54%ppp0! 203.0.113.53%ppp0 "
          "127.0.0.53% fe80::2%wlan0 203.0.113.53% 192.0.2.53%");
}

}  // namespace hrpd_sos::test
