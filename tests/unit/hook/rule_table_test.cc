#include <random>

#include "kea_hook/rules/lookup.h"
#include "tests/unit/hook/files.h"

namespace hrpd_sos::test {
namespace {

const char* const kRules = R"({"carrier-id": "310-120", "networks": [
    {"interfaces": ["eth1", "eth2"]},
    {"subnets": ["198.51.100.0/24", "203.0.113.7"]},
    {"subnets": ["198.51.100.128/25"]},
    {"client-class": "gold"},
    {"client-class": "partner"},
    {"client-class": "gold", "subnets": ["198.51.100.0/24", "192.0.2.0/24"], "interfaces": ["eth2"]}
]})";

hook::Origin in_no_subnet(Family /*family*/, const hook::Client& client) {
    return {client.address};
}

TEST_CASE("class, then longest prefix, then interface, then the top level") {
    const auto [client, rule] = GENERATE(table<std::string, std::string>({
        {R"({})", "top-level"},
        {R"({"address": "203.0.113.6", "interface": "eth0", "client-class": "Gold"})", "top-level"},
        {R"({"address": "203.0.113.6", "interface": "eth2"})", "networks[0]"},
        {R"({"address": "203.0.113.7", "interface": "eth2"})", "networks[1]"},
        {R"({"address": "198.51.100.127"})", "networks[1]"},
        {R"({"address": "198.51.100.128"})", "networks[2]"},
        {R"({"address": "198.51.100.128", "client-class": ["ALL", "partner"]})", "networks[4]"},
        {R"({"client-class": ["partner", "gold"]})", "networks[3]"},
        {R"({"client-class": ["gold", "partner"]})", "networks[3]"},
        {R"({"address": "192.0.2.1"})", "networks[5]"},
    }));
    INFO(client);
    const hook::RuleTable rules(parameters(kRules));
    CHECK(good(hook::look_up(rules, json(client), in_no_subnet)).find("rule")->text == rule);
}

TEST_CASE("Kea's subnet counts where it does not hold the address") {
    using Text = std::string;
    const auto [address, subnet, passed_over, rule] = GENERATE(table<Text, Text, Text, Text>({
        {"203.0.113.6", "198.51.100.128/26", "", "networks[2]"},
        {"203.0.113.6", "198.51.100.0/23", "", "top-level"},
        {"192.0.2.1", "198.51.100.0/24", "", "networks[1]"},
        {"192.0.2.1", "10.0.0.0/8", "", "networks[5]"},
        {"192.0.2.1", "10.0.0.0/8", "192.0.2.0/24", "top-level"},
        {"203.0.113.7", "198.51.100.128/26", "203.0.113.0/24", "networks[1]"},
        {"198.51.100.129", "198.51.100.0/24", "", "networks[2]"},
    }));
    hook::Origin origin{good(IpAddress::parse(address)), good(IpPrefix::parse(subnet))};
    if (!passed_over.empty()) {
        origin.passed_over = good(IpPrefix::parse(passed_over));
    }
    const hook::RuleTable rules(parameters(kRules));
    CHECK(rules.match(std::vector<std::string>(), origin, "").rule_name() == rule);
}

TEST_CASE("a lookup knows the classes that Kea gives by itself") {
    const hook::RuleTable rules(parameters(R"({"carrier-id": "310-120", "networks": [
        {"client-class": "UNKNOWN"}, {"client-class": "ALL"}]})"));
    const auto rule = [&](const char* client) {
        return good(hook::look_up(rules, json(client), in_no_subnet)).find("rule")->text;
    };
    CHECK(rule(R"({"client-class": "gold"})") == "networks[0]");
    CHECK(rule(R"({"client-class": "KNOWN"})") == "networks[1]");
}

TEST_CASE("a lookup with bad arguments is refused by name") {
    const hook::RuleTable rules(parameters(kRules));
    const auto refused = [&](const char* text) {
        return refusal(look_up(rules, json(text), in_no_subnet));
    };
    CHECK_THAT(refused(R"({"address": "2001:db8::1"})"), Mentions("not of this server's family"));
    CHECK_THAT(refused(R"({"client-class": [1]})"), Mentions("arguments.client-class[0]: must be"));
    CHECK_THAT(refused(R"({"interfaces": "eth0"})"), Mentions(R"(did you mean "interface"?)"));
}

TEST_CASE("the trie finds what a search of every prefix finds") {
    const Family family = GENERATE(Family::ipv4, Family::ipv6);
    std::mt19937 random(5535);
    // Few distinct octets, so that prefixes nest and repeat.
    const auto random_address = [&] {
        Bytes octets(address_size(family));
        for (std::uint8_t& octet : octets) {
            octet = random() % 8 == 0 ? static_cast<std::uint8_t>(random() % 4 * 85) : 0;
        }
        return IpAddress(octets);
    };
    std::vector<hook::PrefixTrie::Entry> entries;
    std::vector<IpPrefix> prefixes;
    while (prefixes.size() < 200) {
        const hook::PrefixTrie trie(entries);
        for (int probe = 0; probe < 10; ++probe) {
            const IpAddress address = random_address();
            const std::size_t none = prefixes.size();
            std::size_t best = none;
            for (std::size_t index = 0; index < prefixes.size(); ++index) {
                if (prefixes[index].contains(address) &&
                    (best == none || prefixes[index].length > prefixes[best].length)) {
                    best = index;
                }
            }
            REQUIRE(trie.longest_match(address).value_or(none) == best);
        }
        const auto length = static_cast<unsigned>(random() % (8 * address_size(family) + 1));
        prefixes.push_back({random_address().masked(length), length});
        entries.push_back({prefixes.back(), static_cast<std::uint32_t>(entries.size())});
    }
}

}  // namespace
}  // namespace hrpd_sos::test
