#include "common/vendor_options.h"

#include <random>

#include "common/dhcp_options.h"
#include "tests/unit/check.h"

namespace hrpd_sos::test {
namespace {

Bytes framed(Family family, OptionCode code, const Bytes& payload) {
    Bytes wire;
    append_option(wire, family, {code, payload});
    return wire;
}

std::string carrier_in(Family family, const std::string& sub_options) {
    const auto carrier = good(decode_vendor_info(family, hex("0000159f" + sub_options)));
    return carrier ? carrier->to_string() : "none";
}

}  // namespace

TEST_CASE("the spec form has the lengths of X.S0060 tables 1 to 4") {
    const CarrierId carrier = good(CarrierId::parse("310-120"));
    const auto form = LengthForm::spec;
    CHECK(framed(Family::ipv6, 16, encode_vendor_class(Family::ipv6, form)) ==
          hex("0010 0008 0000159f 00000000"));
    CHECK(framed(Family::ipv6, 17, encode_vendor_info(Family::ipv6, form, carrier)) ==
          hex("0011 0012 0000159f 0004 000a 333130313230 00000000"));
    CHECK(framed(Family::ipv4, 60, encode_vendor_class(Family::ipv4, form)) ==
          hex("3c 06 0000159f 0000"));
    CHECK(framed(Family::ipv4, 43, encode_vendor_info(Family::ipv4, form, carrier)) ==
          hex("2b 10 0000159f 0004 000a 333130313230 0000"));
}

TEST_CASE("the rfc form has the lengths of RFC 2132 and RFC 8415") {
    const Family family = GENERATE(Family::ipv4, Family::ipv6);
    CHECK(encode_vendor_class(family, LengthForm::rfc) == hex("0000159f"));
    CHECK(encode_vendor_info(family, LengthForm::rfc, good(CarrierId::parse("460-03"))) ==
          hex("0000159f 0004 0006 343630303033"));
}

TEST_CASE("a vendor class shows the form that it asks in") {
    CHECK(decode_vendor_class(Family::ipv4, hex("0000159f 0000")) == LengthForm::spec);
    CHECK(decode_vendor_class(Family::ipv6, hex("0000159f 00000000")) == LengthForm::spec);
    CHECK(decode_vendor_class(Family::ipv4, hex("0000159f")) == LengthForm::rfc);
    CHECK(decode_vendor_class(Family::ipv6, hex("0000159f 0003 616263")) == LengthForm::rfc);
    CHECK_FALSE(decode_vendor_class(Family::ipv6, hex("0000118b")));
    CHECK_FALSE(decode_vendor_class(Family::ipv4, hex("000015")));
}

TEST_CASE("every accepted spelling of the MCC/MNC gives the carrier") {
    const Family family = GENERATE(Family::ipv4, Family::ipv6);
    for (const char* sub_options : {
             "0004 000a 343630303033 0000",
             "0004 0006 343630303033",
             "0004 000a 343630303033",
             "0004 0005 3436303033",
             "0004 0009 3436303033 0000",
             "0004 0006 3436303033 00",
             "0004 0006 3436303033 20",
             "0004 0006 3436303033 46",
             "0004 0006 3436303033 ff",
             "0004 000a 3436303033 00 0005 0006 6162",
             "0004 0006 040600000003",
             "0004 0005 0406000003",
             "0004 0006 0406000003 ff",
             "0004 0009 0406000003 0000",
             "0004 0006 343630303033 ff",
             "0001 0002 aabb 0004 0006 343630303033 0002 0001 cc",
             "0001 0006 aabb 0004 000a 343630303033 0002 0005 cc",
         }) {
        CAPTURE(sub_options);
        CHECK(carrier_in(family, sub_options) == "460-003");
    }
    CHECK(carrier_in(family, "0004 0006 030100010200") == "310-120");
    CHECK(carrier_in(family, "0004 0006 000000000000") == "unassigned");
    CHECK(carrier_in(family, "0004 0006 303030303030") == "unassigned");
}

TEST_CASE("one-octet sub-option fields are read in DHCPv4 only") {
    for (const char* sub_options : {"04 06 333130313230", "04 08 333130313230",
                                    "01 02 aabb 04 06 333130313230 02 01 cc ff"}) {
        CHECK(carrier_in(Family::ipv4, sub_options) == "310-120");
        CHECK(carrier_in(Family::ipv6, sub_options) == "none");
    }
}

TEST_CASE("a sound list is not blamed for how another framing would read it") {
    for (const char* sub_options : {"0001 0002 0004", "0001 0002 0004 0000", "0001 0006 0004"}) {
        CHECK(carrier_in(Family::ipv4, sub_options) == "none");
    }
}

TEST_CASE("a bad MCC/MNC is an error, never a carrier") {
    for (const char* sub_options :
         {"0004 0006 3331303132 58", "0004 0004 33313031", "0004 0000", "0004 0006 0301 30 010200",
          "0004 0007 33313031323030", "0004 0006 3331", "0004 0006 3331303132",
          "0004 000a 3331303132", "0004 000a 3331303132 00000000", "0004", "0004 00"}) {
        CAPTURE(sub_options);
        const auto result =
            decode_vendor_info(Family::ipv6, hex(std::string("0000159f") + sub_options));
        CHECK_THAT(refusal(result), Mentions("MCC/MNC"));
    }
    CHECK_FALSE(good(decode_vendor_info(Family::ipv6, hex("0000118b 0004 0006 333130313230"))));
}

TEST_CASE("property: any carrier survives either form") {
    std::mt19937 random(5535);
    for (int i = 0; i < 2000; ++i) {
        const std::string digits = std::to_string(100000 + random() % 900000);
        const auto carrier = good(CarrierId::parse(digits.substr(0, 5 + random() % 2)));
        const Family family = random() % 2 == 0 ? Family::ipv4 : Family::ipv6;
        const LengthForm form = random() % 2 == 0 ? LengthForm::spec : LengthForm::rfc;
        REQUIRE(good(decode_vendor_info(family, encode_vendor_info(family, form, carrier))) ==
                carrier);
    }
}

}  // namespace hrpd_sos::test
