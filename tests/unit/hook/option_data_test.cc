#include "tests/unit/hook/files.h"

namespace hrpd_sos::test {
namespace {

/// Of a server whose hook has these rules, and no P-CSCF at its top level.
std::string warnings(int digit, const std::string& members, const std::string& rules = {}) {
    const std::string text = R"({"Dhcp)" + std::to_string(digit) + R"(": {)" + kListens +
                             R"(, "hooks-libraries": [{"library": "libdhcp_hrpd_sos.so",
        "parameters": {"carrier-id": "310-120", "networks": [)" +
                             rules + "]}}]," + members + "}}";
    return lines(hook::check_config("f", reader_of({{"f", text}})).findings);
}

const std::string kGood = R"("option-data": [{"code": 120, "data": "0x1c0000205"}])";

TEST_CASE("a server that gives nobody a P-CSCF draws a warning") {
    const auto [digit, members] = GENERATE(table<int, std::string>({
        {4, ""},
        {6, kGood},
        {4, R"("reservations": [{)" + kGood + "}]"},
        {4, R"("option-data": [{"code": 120, "space": "other", "data": "01c0000205"}])"},
        {4, R"("option-data": [{"code": 120, "never-send": true}])"},
    }));
    CHECK_THAT(warnings(digit, members), Mentions("a device gets no P-CSCF"));
    CHECK_THAT(warnings(digit, members, R"({"client-class": "ALL", "p-cscf": ["a.example"]})"),
               Mentions("a device that no rule"));
}

TEST_CASE("a subnet that is left out draws a warning") {
    const std::string subnets =
        R"("subnet4": [{"subnet": "192.0.2.0/24", )" + kGood + R"(}, {"subnet": "10.0.0.0/8"}])";
    CHECK_THAT(warnings(4, subnets), Mentions("Dhcp4.subnet4[1]: a device in this subnet"));
    CHECK_THAT(warnings(4, subnets, R"({"subnets": ["192.0.2.1"], "p-cscf": ["a.example"]})"),
               Mentions("subnet4[1]"));
    CHECK(warnings(4, subnets, R"({"subnets": ["10.0.0.1"], "p-cscf": ["a.example"]})") == "");
}

TEST_CASE("a P-CSCF may come from any of Kea's scopes") {
    const std::string members =
        GENERATE(kGood + R"(, "subnet4": [{}])", R"("subnet4": [{)" + kGood + "}]",
                 R"("shared-networks": [{"subnet4": [{}], )" + kGood + "}]",
                 R"("subnet4": [{}], "client-classes": [{)" + kGood + "}]",
                 R"("subnet4": [{}], "config-control": {})");
    CHECK(warnings(4, members) == "");
    CHECK(warnings(6, R"("option-data": [{"name": "sip-server-dns", "data": "a.org, b.org"}])") ==
          "");
}

TEST_CASE("DHCPv6 option-data that no device can read draws a warning") {
    const std::string entry =
        GENERATE(R"("name": "sip-server-addr")", R"("code": 22, "data": "::1")",
                 R"("code": 21, "csv-format": false, "data": "'a.example'")");
    CHECK_THAT(warnings(6, R"("option-data": [{)" + entry + "}]"),
               Mentions("option-data[0]: no device can read a P-CSCF in option 2"));
}

}  // namespace
}  // namespace hrpd_sos::test
