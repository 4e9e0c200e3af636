#include "common/dhcp_salvage.h"

#include <algorithm>

#include "tests/unit/check.h"

namespace hrpd_sos::test {
namespace {

const std::vector<std::string> kOptions4{"350105",
                                         "3604c0000202",
                                         "0104ffffff80",
                                         "0f076578616d706c65",
                                         "2b100000159f0004000a3331303132300000",
                                         "780901c0000205c0000206",
                                         "0604c0000235"};
const std::vector<std::string> kOptions6{"0001000a00030001020000000001",
                                         "0002000a00030001020000000002",
                                         "001100120000159f0004000a33313031323000000000",
                                         "00150007016103636f6d00",
                                         "0016001020010db8000100000000000000000005",
                                         "0017001020010db8000100000000000000000053"};

Bytes message(Family family, const std::string& options) {
    Bytes wire(family == Family::ipv4 ? 240 : 4);
    append(wire, hex(options));
    return wire;
}

std::string salvaged(Family family, const Bytes& wire) {
    return to_hex(
        ByteView(salvage_reply(family, wire).message).subspan(family == Family::ipv4 ? 240 : 4));
}

std::string joined(const std::vector<std::string>& options) {
    std::string text;
    for (const std::string& option : options) {
        text += option;
    }
    return text;
}

}  // namespace

TEST_CASE("a whole reply is salvaged as it is") {
    const Family family = GENERATE(Family::ipv4, Family::ipv6);
    const Bytes wire =
        message(family, family == Family::ipv4 ? joined(kOptions4) + "ff" : joined(kOptions6));
    const SalvagedReply reply = salvage_reply(family, wire);
    CHECK(to_hex(reply.message) == to_hex(wire));
    CHECK(reply.damage == Damage::none);
}

TEST_CASE("a reply that is cut anywhere keeps exactly the certain options before the cut") {
    const Family family = GENERATE(Family::ipv4, Family::ipv6);
    const bool v4 = family == Family::ipv4;
    std::string whole;
    for (const std::string& option : v4 ? kOptions4 : kOptions6) {
        // Without its fill, option 17 is whole in the bare form.
        const std::size_t fill = option == kOptions6[2] ? 8 : 0;
        for (std::size_t digits = 0; digits < option.size() - fill; digits += 2) {
            // "02 0104 ff" is also a server identifier that lost an octet, an option 2 and End.
            const bool ambiguous = option == kOptions4[2] && digits > 4;
            CHECK(salvaged(family, message(family, whole + option.substr(0, digits))) ==
                  (ambiguous ? kOptions4[0] : whole) + (v4 ? "ff" : ""));
        }
        whole += option;
    }
}

TEST_CASE("a length that runs past the end costs its option and all that follow") {
    const Family family = GENERATE(Family::ipv4, Family::ipv6);
    const bool v4 = family == Family::ipv4;
    auto options = v4 ? kOptions4 : kOptions6;
    options.erase(options.begin() + 3);  // a name, which could hide what follows it
    const int index = GENERATE(0, 1, 2, 3, 4);
    const std::string before = joined({options.begin(), options.begin() + index});
    options.at(index).replace(v4 ? 2 : 6, 2, "f0");
    const std::string end = v4 ? "ff" : "";
    const Bytes wire = message(family, joined(options) + end);
    CHECK(salvaged(family, wire) == before + end);
    CHECK(salvage_reply(family, wire).fault.value().message ==
          "the reply has no whole option at offset " +
              std::to_string((v4 ? 240 : 4) + before.size() / 2));
}

TEST_CASE("the 0xff of a netmask, a broadcast address or a client id costs a cut reply nothing") {
    const std::string whole = "350105 0104ffffffff 1c04c00002ff 0604c0000235" + kOptions4[4] +
                              "3d0fff0000000100030001020000000001" + kOptions4[5];
    const std::string rest = GENERATE("", "3304");
    CHECK(salvaged(Family::ipv4, message(Family::ipv4, whole + rest)) == to_hex(hex(whole + "ff")));
}

TEST_CASE("a lost octet gives no false address before a stale tail either") {
    CHECK(salvaged(Family::ipv4,
                   message(Family::ipv4, "350105 7805 01c00002 3604c0000202 ff 0a0b")) ==
          "350105ff");
}

TEST_CASE("nothing after End counts") {
    const std::string start = "350105" + kOptions4[1];
    const std::string tail = GENERATE("780501cb007163ff", "c0 780501cb007163 ff 0000",
                                      "0000 2b0e0000159f00040006343630303033 ff", "ffffff");
    const Bytes wire = message(Family::ipv4, start + "ff" + tail);
    CHECK(salvaged(Family::ipv4, wire) == start + "ff");
    CHECK(salvage_reply(Family::ipv4, wire).damage == Damage::none);
}

TEST_CASE("an option that has swallowed End gives no false address") {
    const std::string option = GENERATE("7805 01c00002", "7809 01c0000205", "7811 01c0000205");
    CHECK(salvaged(Family::ipv4, message(Family::ipv4, "350105" + option + "ff" +
                                                           std::string(40, '0'))) == "350105ff");
}

TEST_CASE("an address list that has swallowed the next options ends before them") {
    const std::string next =
        GENERATE("0604c0000235 0304c0000201", "0f0a6578616d706c652e6465",
                 "0608c0000235c0000236 0104ffffff00", "020400000e10 0304c0000201");
    const Bytes wire = message(Family::ipv4, "350105 7811 01c0000205" + next + "ff");
    CHECK(salvaged(Family::ipv4, wire) == "350105780501c0000205ff");
    CHECK(salvage_reply(Family::ipv4, wire).damage == Damage::lost_options);

    CHECK(salvaged(Family::ipv4, message(Family::ipv4, "7815 01c0000205" + kOptions4[4] + "ff")) ==
          "780501c0000205ff");

    const std::string swallowed = "0020000400001c20 0053000400000e10";
    CHECK(salvaged(Family::ipv6, message(Family::ipv6, "00160020" + kOptions6[4].substr(8) +
                                                           swallowed)) == kOptions6[4]);
}

TEST_CASE("addresses that only start like an option are all kept") {
    const std::string option =
        GENERATE("780901c0000205 39020101", "780d01c0000205 03080101 03080202",
                 "780d01c0000205 37060101 37060102");
    const Bytes wire = message(Family::ipv4, option + "ff ffffffffffff");
    CHECK(salvage_reply(Family::ipv4, wire).damage == Damage::none);
}

TEST_CASE("a vendor option that has lost a digit is left out") {
    const auto [family, options] = GENERATE(table<Family, std::string>({
        {Family::ipv6, "0011000e 0000159f 00040006 3331303132" + kOptions6[4]},
        {Family::ipv6, "00110012 0000159f 0004000a 3331303132 00000000" + kOptions6[4]},
        {Family::ipv6, "00110012 0000159f 0004000a 3331303132 00000000"},
        {Family::ipv6, "00110012 0000159f 0004000a 3331303132" + kOptions6[4]},
        {Family::ipv4, "2b0e 0000159f 00040006 3331303132 3604c0000202 ff"},
        {Family::ipv4, "2b10 0000159f 0004000a 3331303132 0000 3604c0000202 ff"},
    }));
    CHECK(salvaged(family, message(family, options)) == (family == Family::ipv4 ? "ff" : ""));
}

TEST_CASE("a stray octet does not make part of an address pass for an option") {
    const std::string option = "0016001020010db8000d00090000000000000005";
    CHECK(salvaged(Family::ipv6, message(Family::ipv6, option + "00")) == option);
}

TEST_CASE("two lists of P-CSCF addresses are joined into one") {
    CHECK(salvaged(Family::ipv4, message(Family::ipv4, "780501c0000205 780501c0000206 ff")) ==
          "780501c00002057804c0000206ff");
}

TEST_CASE("overloaded fields are read up to the first damage") {
    Bytes wire = message(Family::ipv4, "350105 340103 ff");
    std::ranges::copy(hex(kOptions4[5] + "ff"), wire.begin() + 108);
    std::ranges::copy(hex("0ff0"), wire.begin() + 44);
    CHECK(salvaged(Family::ipv4, wire) == "350105" + kOptions4[5] + "ff");
    CHECK(salvage_reply(Family::ipv4, wire).fault.value().message ==
          "the reply has no whole option at offset 44");
    wire.pop_back();  // The lost part may have held the start of what the fields go on with.
    CHECK(salvaged(Family::ipv4, wire) == "350105ff");
}

TEST_CASE("a DHCPv4 option that is sent twice counts once, and a split one stays split") {
    CHECK(salvaged(Family::ipv4, message(Family::ipv4, joined(kOptions4) + joined(kOptions4) +
                                                           "ff")) == joined(kOptions4) + "ff");
    CHECK(salvaged(Family::ipv4, message(Family::ipv4, "780201c0 7803000205 ff")) ==
          "780201c07803000205ff");
}

}  // namespace hrpd_sos::test
