#include <random>

#include "common/bare_form.h"
#include "tests/unit/check.h"
#include "tests/unit/hook/load/server.h"

namespace hrpd_sos::test {
namespace {

using Payloads = Exchange::Payloads;

const std::string kCarrierOnly = R"({"carrier-id": "310-120"})";

// X.S0060 tables 1 to 4, for carrier 310-120.
const std::string kClass4 = "3c06 0000159f 0000";
const std::string kBareClass4 = "3c06 0000159f";
const std::string kClass6 = "0010 0008 0000159f 00000000";
const std::string kBareClass6 = "0010 0008 0000159f";
const std::string kCarrier4 = "0000159f0004000a3331303132300000";
const std::string kCarrier6 = "0000159f0004000a33313031323000000000";

/// RFC 2131 2: a DHCPINFORM from 192.0.2.10, or a message of another type.
Bytes message4(const std::string& options, const std::string& giaddr = "00000000",
               const std::string& type = "08") {
    return hex("01010600 00000001 00000000 c000020a 00000000 00000000" + giaddr +
               std::string(416, '0') + "63825363 3501" + type + options + "ff");
}

/// RFC 8415 8: an Information-Request.
Bytes message6(const std::string& options) {
    return hex("0b000001" + options);
}

/// RFC 8415 9: from a relay on 2001:db8:2::1, with an Interface-Id after the message.
Bytes relayed(const Bytes& message) {
    Bytes outer =
        hex("0c00 20010db8000200000000000000000001 fe800000000000000000000000000010 0009");
    append_number(outer, message.size(), 2);
    append(outer, message);
    append(outer, hex("0012 0004 70707030"));
    return outer;
}

std::string payload(const Payloads& options, unsigned code) {
    const auto found = options.find(code);
    return found != options.end() ? found->second : "absent";
}

TEST_CASE("the hook loads again after an unload, and after it has refused its parameters") {
    const Family family = GENERATE(Family::ipv4, Family::ipv6);
    for (int round = 0; round < 3; ++round) {
        CHECK_THROWS_WITH(Server(family, R"({"carrier-id": 310120})"), "the hook was not loaded");
        const Server server(family, kCarrierOnly);
        CHECK_THAT(Server::command("hrpd-sos-get", "{}"), Mentions(R"("carrier-id": "310-120")"));
    }
}

TEST_CASE("a DHCPINFORM gets the answer of its rule, in place of Kea's") {
    const Server server(Family::ipv4, R"({"carrier-id": "310-120", "p-cscf": ["192.0.2.5"],
        "networks": [{"subnets": ["198.51.100.0/24"], "carrier-id": "460-03", "lengths": "rfc"}]})");
    const Payloads from_kea = {{6, "c0000235"}, {43, "f100"}, {120, "01c0000263"}};
    CHECK(server.serve(message4(kClass4), from_kea).value().reply ==
          Payloads{{6, "c0000235"}, {43, kCarrier4}, {120, "01c0000205"}});
    CHECK(server.serve(message4(kClass4, "c6336401")).value().reply ==
          Payloads{{43, "0000159f00040006343630303033"}, {120, "01c0000205"}});
    CHECK(server.serve(message4(""), from_kea).value().reply == from_kea);
    CHECK(server.serve(message4(kClass4, "00000000", "03"), from_kea).value().reply == from_kea);
    CHECK(Server::counter("answered") == 2);
    CHECK_THAT(Server::command("hrpd-sos-lookup", R"({"address": "198.51.100.1"})"),
               Mentions(R"("rule": "networks[0]")"));
    CHECK_THAT(Server::command("hrpd-sos-lookup", R"({"address": 1})"), Mentions(R"("result": 1)"));
}

TEST_CASE("an Information-Request gets the carrier beside Kea's other vendor options") {
    const Server server(Family::ipv6, R"({"carrier-id": "460-03", "p-cscf": ["a.example"],
        "networks": [{"subnets": ["2001:db8:2::/48"], "carrier-id": "310-120"}]})");
    const Payloads from_kea = {{17, "00007ed900040002abcd"}, {17, "0000159f00010002abcd"}};
    CHECK(server.serve(relayed(relayed(message6(kBareClass6))), from_kea).value().reply ==
          Payloads{{17, "00007ed900040002abcd"},
                   {17, kCarrier6 + "00010002abcd"},
                   {21, "0161076578616d706c6500"}});
    CHECK(Server::counter("repaired") == 1);
}

TEST_CASE("an ACK that goes back through the relay has the broadcast flag") {
    const Server server(Family::ipv4, R"({"carrier-id": "310-120", "reply-via-relay": true})");
    const Exchange through = server.serve(message4(kClass4 + "5203 010161", "c0000201")).value();
    CHECK(through.destination == "192.0.2.1:67");
    CHECK(through.flags == 0x8000);
    CHECK(payload(through.reply, 82) == "010161");
    const Exchange direct = server.serve(message4(kClass4)).value();
    CHECK(direct.destination == "192.0.2.10:68");
    CHECK(direct.flags == 0);
}

TEST_CASE("Kea is asked for its own P-CSCF, whether or not an earlier library parsed the request") {
    const Earlier earlier = GENERATE(Earlier::nothing, Earlier::parsed_request);
    SECTION("DHCPv4") {
        const Server server(Family::ipv4, kCarrierOnly);
        const auto list = [&](const std::string& options) {
            return payload(server.serve(message4(options), {}, earlier).value().request, 55);
        };
        CHECK(list(kClass4) == "78");
        CHECK(list("3701 06" + kClass4) == "0678");
        CHECK(list("3702 7806" + kClass4) == "7806");
        CHECK(list("3701 06") == "06");
        if (earlier == Earlier::nothing) {  // Kea 2.2 loses a split list when it parses it
            CHECK(list("3701 06 0000" + kClass4 + "3701 2b") == "062b78");
        }
        CHECK(list("37ff" + std::string(510, '3') + kClass4) == "3378");
    }
    SECTION("DHCPv6") {
        const Server server(Family::ipv6, kCarrierOnly);
        const auto list = [&](const Bytes& datagram) {
            return payload(server.serve(datagram, {}, earlier).value().request, 6);
        };
        CHECK(list(message6(kClass6)) == "00150016");
        CHECK(list(relayed(relayed(message6("0006 0004 0017 0016" + kClass6)))) == "001700160015");
        CHECK(list(message6("0006 0002 0017")) == "0017");
    }
}

TEST_CASE("a reply that an earlier library has packed or dropped is left alone") {
    const Server server(Family::ipv4, kCarrierOnly);
    CHECK(server.serve(message4(kClass4), {}, Earlier::dropped_reply).value().reply == Payloads{});
    CHECK(Server::counter("errors") == 0);
    CHECK(server.serve(message4(kClass4), {}, Earlier::packed_reply).value().reply == Payloads{});
    CHECK(Server::counter("errors") == 1);
}

TEST_CASE("damaged requests cause no error in the hook") {
    const Family family = GENERATE(Family::ipv4, Family::ipv6);
    const bool ipv4 = family == Family::ipv4;
    const Server server(family, R"({"carrier-id": "310-120", "reply-via-relay": true,
        "networks": [{"interfaces": ["eth0"], "lengths": "spec"}]})");
    const Bytes whole = ipv4 ? message4(kBareClass4 + "3701 06 5206 0504c6336401", "c0000201")
                             : relayed(relayed(message6(kBareClass6 + "0006 0002 0017")));
    const std::size_t first = ipv4 ? 236 : 1;  // Kea takes nothing shorter from its socket
    std::mt19937 random(5535);
    for (int round = 0; round < 1000; ++round) {
        Bytes damaged = whole;
        damaged[first + random() % (whole.size() - first)] = static_cast<std::uint8_t>(random());
        damaged.resize(round % 4 != 0 ? whole.size() : first + random() % (whole.size() - first));
        // Built with libstdc++'s assertions, Kea aborts by itself on a relay message that has only
        // its header. Any other datagram must be as harmless after the hook's edits as before.
        if (!server.parser_dies_on(damaged)) {
            server.serve(damaged);
        } else {
            CHECK_FALSE(repair_bare_form(family, damaged));
        }
    }
    CHECK(Server::counter("errors") == 0);
    CHECK(Server::counter("answered") > 100);
    CHECK(payload(server.serve(whole).value().reply, ipv4 ? 43 : 17) ==
          (ipv4 ? kCarrier4 : kCarrier6));
}

}  // namespace
}  // namespace hrpd_sos::test
