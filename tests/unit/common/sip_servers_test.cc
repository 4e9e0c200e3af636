#include "common/sip_servers.h"

#include <random>

#include "common/text.h"
#include "tests/unit/check.h"

namespace hrpd_sos::test {
namespace {

std::string listed(const SipServers& servers) {
    std::vector<std::string> hosts;
    hosts.reserve(servers.hosts.size());
    for (const SipHost& host : servers.hosts) {
        hosts.push_back(to_string(host));
    }
    return join(hosts, " ") + (servers.faults.empty() ? "" : "!");
}

std::vector<SipHost> hosts_of(std::string_view text) {
    std::vector<SipHost> hosts;
    for (const std::string_view host : split(text, ' ')) {
        hosts.push_back(good(parse_sip_host(host)));
    }
    return hosts;
}

}  // namespace

TEST_CASE("option 120 matches the example of RFC 3361 3.1") {
    const Bytes payload = hex("00 076578616d706c6503636f6d00 076578616d706c65036e657400");
    CHECK(listed(decode_option_120(payload)) == "example.com example.net");
    CHECK(good(encode_option_120(hosts_of("example.com sip:Example.NET"))) == payload);
}

TEST_CASE("option 120 carries addresses") {
    const Bytes payload = hex("01 c0000201 c0000202");
    CHECK(listed(decode_option_120(payload)) == "192.0.2.1 192.0.2.2");
    CHECK(good(encode_option_120(hosts_of("192.0.2.1 192.0.2.2"))) == payload);
    CHECK(listed(decode_option_120(hex("01 c0000201 c0"))) == "!");
    CHECK(listed(decode_option_120(hex("01 c0000201 00"))) == "192.0.2.1!");
    CHECK(listed(decode_option_120(hex("01 00000000 7f000001 ffffffff c0000201"))) == "192.0.2.1!");
    CHECK(listed(decode_option_120(hex("02 c0000201"))) == "!");
}

TEST_CASE("a name without the encoding octet does not pass for addresses") {
    CHECK(listed(decode_option_120(hex("0170 03696d73 056c6f63616c 00"))) == "!");
    CHECK(listed(decode_option_120(hex("01 64016400"))) == "100.1.100.0");
}

TEST_CASE("option 120 takes compression offsets from either origin") {
    const std::string first = "00 0161 076578616d706c65 036f726700";
    CHECK(listed(decode_option_120(hex(first + "0162 c002"))) == "a.example.org b.example.org");
    CHECK(listed(decode_option_120(hex(first + "0162 c003"))) == "a.example.org b.example.org");
    CHECK(listed(decode_option_120(hex(first + "0162 c002 0163 c00f"))) ==
          "a.example.org b.example.org c.b.example.org");
    CHECK(listed(decode_option_120(hex(first + "0162 c003 0163 c010"))) ==
          "a.example.org b.example.org c.b.example.org");
    CHECK(listed(decode_option_120(hex("00 0161 c000"))) == "!");
}

TEST_CASE("option 21 holds uncompressed names") {
    const Bytes payload = hex("04746f746f076578616d706c65036f726700");
    CHECK(listed(decode_option_21(payload)) == "toto.example.org");
    CHECK(encode_option_21(hosts_of("2001:db8::5 toto.example.org")) == payload);
    CHECK(listed(decode_option_21({})).empty());
    CHECK(listed(decode_option_21(hex("6d797369702e636f6d"))) == "!");  // "mysip.com" as text
    CHECK(listed(decode_option_21(hex("0161036f726700 0162c002"))) == "a.org!");
}

TEST_CASE("a name that is no host name costs only itself") {
    CHECK(listed(decode_option_21(hex("03 610d0a 00 03 612e62 00 0161036f726700"))) == "a.org!");
}

TEST_CASE("option 22 holds IPv6 addresses") {
    const Bytes payload = hex("20010db8000000000000000000000005");
    CHECK(listed(decode_option_22(payload)) == "2001:db8::5");
    CHECK(encode_option_22(hosts_of("a.org sip:[2001:db8::5]")) == payload);
    CHECK(route_uri(decode_option_22(payload).hosts.at(0)) == "sip:[2001:db8::5];lr");
}

TEST_CASE("a reply gives 16 P-CSCFs at most") {
    Bytes payload{1};
    for (std::uint32_t i = 1; i <= 40; ++i) {
        append_number(payload, 0xc0000200 + i, 4);
    }
    const SipServers servers = decode_option_120(payload);
    CHECK(servers.hosts.size() == 16);
    CHECK(servers.faults.size() == 1);
}

TEST_CASE("what DHCP cannot carry is refused by name") {
    for (const char* text : {"192.0.2.5:5060", "sip:a.org:5060", "[2001:db8::5]:5060"}) {
        CHECK_THAT(refusal(parse_sip_host(text)), Mentions("a port"));
    }
    CHECK_THAT(refusal(parse_sip_host("sip:u@a.org")), Mentions("user part"));
    CHECK_THAT(refusal(parse_sip_host("sip:a.org;transport=tcp")), Mentions("parameters"));
    CHECK_THAT(refusal(parse_sip_host("192.0.2.256")), Mentions("neither"));
    CHECK_THAT(refusal(encode_option_120(hosts_of("2001:db8::5"))), Mentions("IPv6"));
    CHECK_THAT(refusal(encode_option_120(hosts_of("a.org 192.0.2.5"))), Mentions("not both"));
}

TEST_CASE("property: no payload yields a host that is unsafe in a header") {
    std::mt19937 random(3361);
    const Bytes seed = hex("00 0161 076578616d706c65 036f726700 0162 c002");
    std::size_t seen = 0;
    for (int i = 0; i < 5000; ++i) {
        Bytes payload = seed;
        payload[random() % payload.size()] = static_cast<std::uint8_t>(random());
        payload.resize(payload.size() - random() % 3);
        for (const SipHost& host : decode_option_120(payload).hosts) {
            ++seen;
            REQUIRE(to_string(host).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-") ==
                    std::string::npos);
        }
    }
    CHECK(seen > 1000);
}

}  // namespace hrpd_sos::test
