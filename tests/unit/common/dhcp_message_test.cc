#include "common/dhcp_message.h"

#include <algorithm>
#include <random>

#include "common/bare_form.h"
#include "tests/unit/check.h"

namespace hrpd_sos::test {
namespace {

/// A BOOTREPLY for 192.0.2.10, laid out as in RFC 2131 figure 1.
Bytes dhcp4(const std::string& options) {
    Bytes wire =
        hex("02 01 06 00 12345678 0000 0000 c000020a 00000000 00000000 c0000201 "
            "020000000001");
    wire.resize(236);
    append(wire, hex("63825363" + options));
    return wire;
}

Bytes relayed(const Bytes& inner) {
    Bytes wire =
        hex("0c 00 20010db8000000000000000000000001 fe800000000000000000000000000002 0009");
    append_number(wire, inner.size(), 2);
    append(wire, inner);
    append(wire, hex("0012 0002 6574"));
    return wire;
}

std::string payload_of(const Options& options, OptionCode code) {
    const Bytes* payload = find_option(options, code);
    return payload == nullptr ? "absent" : to_hex(*payload);
}

}  // namespace

TEST_CASE("a DHCPv4 message is read and written field by field") {
    Bytes wire = dhcp4("350105 ff");
    wire.resize(300);
    const auto message = good(Dhcp4Message::decode(wire));
    CHECK(message.type() == Dhcp4Message::kAck);
    CHECK(message.transaction_id == 0x12345678);
    CHECK(message.client_address.to_string() == "192.0.2.10");
    CHECK(message.relay_address.to_string() == "192.0.2.1");
    CHECK(to_hex(message.hardware_address) == "020000000001");
    CHECK(message.encode() == wire);
}

TEST_CASE("split options are joined in the order of RFC 3396: options, file, sname") {
    Bytes wire = dhcp4("340103 7802 01c0 7801 00 ff");
    std::copy_n(hex("7801 02 ff").begin(), 4, wire.begin() + 108);
    std::copy_n(hex("7801 05 ff").begin(), 4, wire.begin() + 44);
    CHECK(payload_of(good(Dhcp4Message::decode(wire)).options, 120) == "01c0000205");
}

TEST_CASE("a long DHCPv4 option is split") {
    Bytes wire;
    append_option(wire, Family::ipv4, {120, Bytes(256, 0xaa)});
    CHECK(to_hex(wire) == "78ff" + std::string(510, 'a') + "7801aa");
}

TEST_CASE("a damaged message is refused with the place") {
    CHECK_THAT(refusal(Dhcp4Message::decode(dhcp4("350105 7809 01"))), Mentions("offset 243"));
    CHECK_THAT(refusal(Dhcp4Message::decode(Bytes(239))), Mentions("239 octets"));
    CHECK_THAT(refusal(Dhcp4Message::decode(Bytes(300))), Mentions("cookie"));
    CHECK_THAT(refusal(Dhcp6Message::decode(hex("07000001 0016 0010 00"))), Mentions("offset 4"));
    CHECK_THAT(refusal(Dhcp6Message::decode({})), Mentions("0 octets"));
}

TEST_CASE("a bare DHCPv4 option gets its fill") {
    CHECK(repair_bare_form(Family::ipv4, dhcp4("3c06 0000159f ff")) ==
          dhcp4("3c06 0000159f 0000 ff"));
    CHECK(repair_bare_form(Family::ipv4, dhcp4("3c06 0000159f ff 000000")) ==
          dhcp4("3c06 0000159f 0000 ff 000000"));
    const auto reply = good(Dhcp4Message::decode(
        dhcp4("3c06 0000159f 2b10 0000159f 0004 000a 333130313230 7805 01c0000205 ff")));
    CHECK(payload_of(reply.options, 43) == "0000159f0004000a3331303132300000");
    CHECK(payload_of(reply.options, 120) == "01c0000205");
}

TEST_CASE("a bare DHCPv6 option gets its fill, inside relays too") {
    const Bytes bare = hex("0b000001 0010 0008 0000159f 0008 0002 0000");
    const Bytes filled = hex("0b000001 0010 0008 0000159f 00000000 0008 0002 0000");
    CHECK(repair_bare_form(Family::ipv6, bare) == filled);
    CHECK(repair_bare_form(Family::ipv6, relayed(relayed(bare))) == relayed(relayed(filled)));
    CHECK(repair_bare_form(Family::ipv6, hex("0b000001 0010 0008 0000159f")) ==
          hex("0b000001 0010 0008 0000159f 00000000"));
    const auto message = good(Dhcp6Message::decode(relayed(bare)));
    CHECK(message.relay_links.at(0).to_string() == "2001:db8::1");
    CHECK(message.encode() == filled);
}

TEST_CASE("a bare option is found when the plain reading ends in place only by chance") {
    // Elapsed Time and the Option Request's code would pass for an option 0 of length 6.
    const std::string rest6 = "0008 0002 0000 0006 0004 0015 0016";
    CHECK(repair_bare_form(Family::ipv6, hex("0b000001 0010 0008 0000159f" + rest6)) ==
          hex("0b000001 0010 0008 0000159f 00000000" + rest6));
    // The type of an RFC 4361 client identifier would pass for End.
    const std::string rest4 = "3d0f ff 00000001 00030001020000000001 ff 0000";
    CHECK(repair_bare_form(Family::ipv4, dhcp4("3c06 0000159f" + rest4)) ==
          dhcp4("3c06 0000159f 0000" + rest4));
    CHECK_FALSE(repair_bare_form(Family::ipv4, dhcp4("3c06 0000159f 5000 ff 0102")));
}

TEST_CASE("a bare option gets its fill whatever follows End") {
    const std::string bare = GENERATE("3c06 0000159f", "2b10 0000159f 0004 000a 333130313230");
    // Without the fill, the sub-option of option 82 would pass for an option.
    const std::string next = GENERATE("", "5206 0504c6336401", "7805 01c0000205", "3702 0678");
    const std::string tail = GENERATE(std::string(), std::string(600, '0'), std::string(600, 'f'),
                                      "00ff00ff", "c0 7805 01cb007163 ff 0000");
    CHECK(repair_bare_form(Family::ipv4, dhcp4(bare + next + "ff" + tail)) ==
          dhcp4(bare + "0000" + next + "ff" + tail));
}

TEST_CASE("before an unfamiliar option, the reading that stops at the first End wins") {
    const std::string rest = "e002 1020 ff" + std::string(100, 'f');
    CHECK(repair_bare_form(Family::ipv4, dhcp4("3c06 0000159f" + rest)) ==
          dhcp4("3c06 0000159f 0000" + rest));
    CHECK_FALSE(
        repair_bare_form(Family::ipv4, dhcp4("3c06 0000159f e010 ff" + std::string(100, 'f'))));
}

TEST_CASE("the repair leaves alone what it should") {
    // Well formed under both readings: the plain one wins.
    CHECK_FALSE(repair_bare_form(Family::ipv6, hex("0b000001 0010 0008 0000159f 0002 0000")));
    CHECK_FALSE(repair_bare_form(Family::ipv4, dhcp4("3c06 0000159f 5000 ff")));
    CHECK_FALSE(repair_bare_form(
        Family::ipv4, dhcp4("2b10 0000159f 0004 0006 333130313230 ff00 7805 01c0000205 ff")));
    CHECK_FALSE(repair_bare_form(Family::ipv6, hex("0b000001 0010 0008 0000118b 0008 0002 0000")));
    CHECK_FALSE(repair_bare_form(Family::ipv6, hex("0b000001 0010 0008 0000159f 0008 0009 0000")));
}

TEST_CASE("relay nesting is limited") {
    Bytes wire = hex("0b000001");
    for (std::size_t i = 0; i < Dhcp6Message::kMaxRelays; ++i) {
        wire = relayed(wire);
    }
    CHECK(Dhcp6Message::decode(wire));
    CHECK_THAT(refusal(Dhcp6Message::decode(relayed(wire))), Mentions("nested"));
}

TEST_CASE("property: a well-formed message is never changed, and reads back whole") {
    std::mt19937 random(8415);
    for (int i = 0; i < 2000; ++i) {
        Dhcp6Message message{.type = Dhcp6Message::kInformationRequest};
        for (auto count = random() % 5; count > 0; --count) {
            Option option{static_cast<OptionCode>(16 + random() % 3), hex("0000159f")};
            const auto size = random() % 14;
            if (option.code == option6::kVendorClass) {
                append_number(option.payload, size, 2);
            }
            for (auto length = size; length > 0; --length) {
                option.payload.push_back(static_cast<std::uint8_t>(random() % 4));
            }
            message.options.push_back(option);
        }
        REQUIRE_FALSE(repair_bare_form(Family::ipv6, relayed(message.encode())));
        REQUIRE(to_hex(good(Dhcp6Message::decode(message.encode())).encode()) ==
                to_hex(message.encode()));
    }
}

}  // namespace hrpd_sos::test
