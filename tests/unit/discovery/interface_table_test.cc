#include "ue_client/discovery/interface_table.h"

#include "common/text.h"
#include "tests/unit/check.h"
#include "ue_client/discovery/address_choice.h"

namespace hrpd_sos::test {
namespace {

using Change = InterfaceEvent::Router::Change;

struct Interfaces {
    Interfaces() { set({.name = "ppp0", .running = true}); }

    void set(InterfaceInfo info) { table.apply({kIndex, std::move(info)}); }

    void add(const char* address, AddressInfo entry = {}) {
        entry.address = good(IpAddress::parse(address));
        table.apply({kIndex, entry});
    }

    void remove(const char* address, AddressInfo entry = {}) {
        entry.address = good(IpAddress::parse(address));
        table.apply({kIndex, InterfaceEvent::AddressGone{entry}});
    }

    std::string chosen(Family family, const std::optional<IpAddress>& current = {}) const {
        std::vector<std::string> all;
        for (const Attachment& choice : table.candidates(kIndex, family, settings, current)) {
            all.push_back(choice.address.to_string() + ' ' + std::string(to_string(choice.mode)));
        }
        return all.empty() ? "none" : join(all, ", ");
    }

    /// What AddressChoice makes of the table as it is now.
    std::string news(Family family) {
        const bool moved = address_choice.update(table.candidates(kIndex, family, settings, {}));
        const auto choice = address_choice.chosen();
        return (choice ? choice->address.to_string() : "none") + (moved ? " moved" : "");
    }

    AddressChoice address_choice;
    static constexpr InterfaceIndex kIndex{7};
    InterfaceTable table;
    DiscoverySettings settings{
        .mobile_ip_home_prefixes = {good(IpPrefix::parse("203.0.113.0/24")),
                                    good(IpPrefix::parse("2001:db8:f::/48"))}};
};

LinkStatus link_of(const char* carrier) {
    return {.carrier = good(CarrierId::parse(carrier))};
}

}  // namespace

TEST_CASE_METHOD(Interfaces, "only an assigned address that has passed DAD is used") {
    add("fe80::1");
    add("169.254.1.1");
    add("2001:db8::2", {.tentative = true, .duplicate = true});
    CHECK_FALSE(table.has_tentative_address(kIndex));
    add("2001:db8::1", {.tentative = true});
    CHECK(table.has_tentative_address(kIndex));
    CHECK(chosen(Family::ipv4) == "none");
    CHECK(chosen(Family::ipv6) == "none");
    add("2001:db8::1");
    CHECK(chosen(Family::ipv6) == "2001:db8::1 simple");
    remove("2001:db8::1");
    CHECK(chosen(Family::ipv6) == "none");
}

TEST_CASE_METHOD(Interfaces, "an interface must be up, watched and no tunnel") {
    add("192.0.2.10");
    CHECK(chosen(Family::ipv4) == "192.0.2.10 simple");
    set(GENERATE(InterfaceInfo{.name = "ppp0"}, InterfaceInfo{.name = "eth0", .running = true},
                 InterfaceInfo{.name = "ppp0", .running = true, .tunnel = true}));
    CHECK(chosen(Family::ipv4) == "none");
}

TEST_CASE_METHOD(Interfaces, "Mobile IPv4 asks from the home address until it has a local one") {
    add("203.0.113.9");
    CHECK(chosen(Family::ipv4) == "203.0.113.9 mobile");
    add("198.51.100.10");
    CHECK(chosen(Family::ipv4, good(IpAddress::parse("203.0.113.9"))) == "198.51.100.10 simple");
}

TEST_CASE_METHOD(Interfaces, "Mobile IPv6 never asks from the home address") {
    add("2001:db8:f::9");
    add("2001:db8:e::9", {.home = true});
    CHECK(chosen(Family::ipv6) == "none");
    add("2001:db8:2::10", {.deprecated = true});
    CHECK(chosen(Family::ipv6) == "2001:db8:2::10 simple");
}

TEST_CASE_METHOD(Interfaces, "the address in use stays until another is better") {
    const IpAddress current = good(IpAddress::parse("2001:db8::2"));
    add("2001:db8::3", {.temporary = true});
    add("2001:db8::1");
    add("2001:db8::2");
    CHECK(chosen(Family::ipv6, current) == "2001:db8::2 simple");
    add("2001:db8::2", {.deprecated = true});
    CHECK(chosen(Family::ipv6, current) == "2001:db8::1 simple");
}

TEST_CASE_METHOD(Interfaces, "an IPv4 address that was added twice survives one removal") {
    add("192.0.2.10", {.prefix_length = 24});
    add("192.0.2.10", {.prefix_length = 32});
    remove("192.0.2.10", {.prefix_length = 24});
    CHECK(chosen(Family::ipv4) == "192.0.2.10 simple");
}

TEST_CASE_METHOD(Interfaces, "the newest network comes first, and a site's own prefix last") {
    add("2001:db8:1::10", {.added_at = 1});
    add("2001:db8:2::10", {.added_at = 2});
    add("fd00::10", {.added_at = 3});
    add("2001:db8:1::99", {.temporary = true, .added_at = 4});
    CHECK(chosen(Family::ipv6) == "2001:db8:2::10 simple, 2001:db8:1::10 simple, fd00::10 simple");

    add("2001:db8:1::10", {.deprecated = true, .added_at = 1, .changed_at = 5});
    add("2001:db8:1::10", {.added_at = 1, .changed_at = 6});
    CHECK(chosen(Family::ipv6) == "2001:db8:1::10 simple, 2001:db8:2::10 simple, fd00::10 simple");
}

TEST_CASE_METHOD(Interfaces, "a new prefix is a move, and a new address in the old one is none") {
    add("2001:db8:1::10", {.added_at = 1});
    CHECK(news(Family::ipv6) == "2001:db8:1::10");
    add("2001:db8:1::11", {.added_at = 2});
    remove("2001:db8:1::10");
    CHECK(news(Family::ipv6) == "2001:db8:1::11");
    if (GENERATE(false, true)) {
        remove("2001:db8:1::11");
        CHECK(news(Family::ipv6) == "none");
    }
    add("2001:db8:2::10", {.added_at = 3});
    CHECK(news(Family::ipv6) == "2001:db8:2::10 moved");
    CHECK(news(Family::ipv6) == "2001:db8:2::10");
}

TEST_CASE_METHOD(Interfaces, "a new prefix is a move even if it cannot be chosen") {
    add("2001:db8:1::10", {.added_at = 1});
    news(Family::ipv6);
    add("2001:db8:2::10", {.tentative = true, .added_at = 2});
    CHECK(news(Family::ipv6) == "2001:db8:1::10 moved");
    add("fd00::10", {.added_at = 3});
    CHECK(news(Family::ipv6) == "2001:db8:1::10 moved");
}

TEST_CASE_METHOD(Interfaces, "another peer or router is a move, and the first of each is none") {
    const auto address = [](const char* text) { return good(IpAddress::parse(text)); };
    add("192.0.2.130", {.prefix_length = 32});
    news(Family::ipv4);
    remove("192.0.2.130", {.prefix_length = 32});
    add("192.0.2.130", {.prefix_length = 32, .peer = address("192.0.2.129"), .added_at = 1});
    table.apply({kIndex, InterfaceEvent::Router{address("192.0.2.129")}});
    CHECK(news(Family::ipv4) == "192.0.2.130");
    if (GENERATE(false, true)) {
        add("192.0.2.130", {.prefix_length = 32, .peer = address("198.51.100.1"), .added_at = 2});
    } else {
        table.apply({kIndex, InterfaceEvent::Router{address("198.51.100.1"), Change::replaces}});
    }
    CHECK(news(Family::ipv4) == "192.0.2.130 moved");
}

TEST_CASE_METHOD(Interfaces, "routers that stand side by side and renew in turn are no move") {
    add("192.0.2.10", {.prefix_length = 24});
    TimePoint now;
    const auto moves = [&](const char* router, Change change, std::uint32_t metric) {
        table.apply({kIndex, InterfaceEvent::Router{good(IpAddress::parse(router)), change, 254,
                                                    metric, now}});
        return news(Family::ipv4).ends_with("moved");
    };
    CHECK_FALSE(moves("192.0.2.1", Change::added, 100));
    CHECK(moves("192.0.2.2", Change::added, 200));
    for (int round = 0; round < 3; ++round) {
        for (const auto& [router, metric] : {std::pair("192.0.2.1", 100U), {"192.0.2.2", 200U}}) {
            now += std::chrono::minutes(10);
            CHECK_FALSE(moves(router, Change::replaces, metric));
            CHECK_FALSE(moves(router, Change::removed, metric));
            CHECK_FALSE(moves(router, Change::added, metric));
        }
    }
    SECTION("but a return to one that was replaced is") {
        CHECK(moves("192.0.2.3", Change::replaces, 100));
        CHECK(moves("192.0.2.1", Change::replaces, 100));
    }
    SECTION("and so is a return to one that was long gone") {
        CHECK_FALSE(moves("192.0.2.1", Change::removed, 100));
        now += std::chrono::minutes(1);
        CHECK(moves("192.0.2.1", Change::added, 100));
    }
}

TEST_CASE_METHOD(Interfaces, "while DHCP is silent the networks take longer and longer turns") {
    add("192.0.2.10", {.prefix_length = 25, .added_at = 1});
    add("10.0.0.1", {.prefix_length = 8, .added_at = 2});
    for (const auto& [address, seconds] :
         {std::pair("10.0.0.1", 6), {"192.0.2.10", 12}, {"10.0.0.1", 24}}) {
        CHECK(news(Family::ipv4) == address);
        address_choice.set_waiting(TimePoint(), true);
        CHECK(address_choice.deadline().value().time_since_epoch() ==
              std::chrono::seconds(seconds));
        address_choice.next_turn();
    }
}

TEST_CASE("a link in doubt rules out home, but not roaming") {
    const std::vector home{good(CarrierId::parse("310-120"))};
    const auto in_doubt = [](const char* carrier) {
        LinkStatus link = link_of(carrier);
        link.in_doubt = true;
        return link;
    };
    const Status unsure = summarise({link_of("310120"), in_doubt("310120")}, home);
    CHECK(unsure.roaming == Roaming::unknown);
    CHECK_THAT(unsure.reason, Mentions("may have changed"));
    CHECK(summarise({in_doubt("46003")}, home).roaming == Roaming::roaming);
    CHECK(summarise({in_doubt("46003"), link_of("44050")}, home).carrier ==
          good(CarrierId::parse("440-50")));
}

TEST_CASE("roaming follows the Carrier-IDs") {
    const std::vector home{good(CarrierId::parse("310-120")), good(CarrierId::parse("311-48"))};
    CHECK(summarise({link_of("310120"), link_of("311048"), {}}, home).roaming == Roaming::home);
    CHECK(summarise({{}}, home).roaming == Roaming::unknown);

    const Status mixed = summarise({link_of("310120"), link_of("46003"), link_of("310120")}, home);
    CHECK(mixed.roaming == Roaming::roaming);
    CHECK(mixed.carrier == good(CarrierId::parse("460-03")));

    const Status homeless = summarise({link_of("310120")}, {});
    CHECK(homeless.roaming == Roaming::unknown);
    CHECK(homeless.carrier == home.front());
    CHECK(homeless.reason == "no home carrier configured");
}

}  // namespace hrpd_sos::test
