#include "tests/unit/hook/files.h"

namespace hrpd_sos::test {
namespace {

std::string library(const std::string& name, const std::string& parameters = "{}") {
    return R"({"library": "/hooks/libdhcp_)" + name + R"(.so", "parameters": )" + parameters + "},";
}

std::string flex_option(const std::string& members) {
    return library("flex_option", R"({"options": [{)" + members + "}]}");
}

const std::string kCarrierOnly = library("hrpd_sos", R"({"carrier-id": "310-120"})");
const std::string kWithName =
    library("hrpd_sos", R"({"carrier-id": "310-120", "p-cscf": ["a.example"]})");
const std::string kRateLimit = R"("user-context": {"limits": {"rate-limit": "1 packet per day"}})";

hook::ConfigCheck check_server(int digit, const std::string& libraries, const std::string& more) {
    const std::string option_data = R"("option-data": [{"code": 120, "data": "01c0000205"},
                                                      {"code": 22, "data": "2001:db8::5"}],)";
    const std::string text = R"({"Dhcp)" + std::to_string(digit) + R"(": {"hooks-libraries": [)" +
                             libraries + "]," + option_data + kListens + "," + more + "}}";
    return hook::check_config("f", reader_of({{"f", text}}));
}

TEST_CASE("what undoes the hook's work draws one warning") {
    const auto [digit, libraries, more, expected] =
        GENERATE(table<int, std::string, std::string, std::string>({
            {4, library("bootp") + kWithName, "", "before libdhcp_bootp.so"},
            {6, library("lease_query") + kWithName, "", "before libdhcp_lease_query.so"},
            {4, kWithName + flex_option(R"("code": 43, "supersede": "'x'")"), "",
             "Dhcp4.hooks-libraries[1].parameters.options[0]: libdhcp_flex_option.so can change "
             "the Carrier-ID (option 43); list it before libdhcp_hrpd_sos.so"},
            {6, kWithName + flex_option(R"("name": "vendor-opts", "remove": "1 == 1")"), "",
             "remove the Carrier-ID (option 17)"},
            {6, kWithName + flex_option(R"("code": 17, "sub-options": [])"), "", "change the Carr"},
            {4, kWithName + flex_option(R"("name": "sip", "supersede": "'x'")"),
             R"("option-def": [{"name": "sip", "code": 1, "space": "x"},
                               {"name": "sip", "code": 120}])",
             "change the P-CSCF (option 120)"},
            {6, kWithName + flex_option(R"("name": "sip-server-addr", "add": "'x'")"), "",
             "change the P-CSCF (option 22)"},
            {4, flex_option(R"("code": 120, "remove": "1 == 1")") + kCarrierOnly, "",
             "remove the P-CSCF of Kea's option-data"},
            {6, flex_option(R"("code": 6, "remove": "", "destination": "query")") + kCarrierOnly,
             "", "undo the request for the P-CSCF"},
            {4, kWithName + library("limits"),
             R"("shared-networks": [{"subnet4": [{)" + kRateLimit + "}]}]",
             "subnet4[0].user-context.limits.rate-limit: libdhcp_limits.so drops"},
            {6, library("limits") + kWithName,
             R"("client-classes": [{"name": "hrpd", )" + kRateLimit + "}]", "limits.so drops"},
            {4, kWithName + library("radius", R"({"access": {}})"), "", "libdhcp_radius.so holds"},
            {6, kCarrierOnly + library("user_chk"), "", "libdhcp_user_chk.so moves"},
            {4,
             library("hrpd_sos", R"({"carrier-id": "310-120", "reply-via-relay": true})") +
                 flex_option(R"("code": 82, "remove": "1 == 1")"),
             "", "remove what the relay needs"},
        }));
    const hook::ConfigCheck check = check_server(digit, libraries, more);
    CHECK_THAT(lines(check.findings), Mentions(expected));
    CHECK(check.findings.warnings() == 1);
    CHECK(check.findings.errors() == 0);
}

TEST_CASE("what leaves the hook's work alone draws none") {
    const auto [libraries, more] = GENERATE(table<std::string, std::string>({
        {kWithName + library("bootp") + library("ha") + library("lease_query"), ""},
        {library("lease_cmds") + library("radius", R"({"accounting": {}})") + kWithName, ""},
        {flex_option(R"("code": 43, "supersede": "'x'")") + kWithName, ""},
        {flex_option(R"("code": 120, "remove": "1 == 1")") + kWithName, ""},
        {kWithName + flex_option(R"("code": 43, "add": "'x'")"), ""},
        {kWithName + flex_option(R"("code": 120, "add": "'x'")"), ""},
        {kWithName + flex_option(R"("code": 17, "remove": "1 == 1")"), ""},
        {kWithName + flex_option(R"("name": "host-name", "supersede": "'x'")"), ""},
        {kCarrierOnly + flex_option(R"("code": 120, "supersede": "'x'")"), ""},
        {kWithName + library("flex_option", R"({"options": [1, [], {"code": "x"}]})"), ""},
        {kWithName + library("flex_option", "[]") + library("radius", "1"), ""},
        {kWithName, R"("subnet4": [{)" + kRateLimit + "}]"},
        {kWithName + library("limits") + library("user_chk"), ""},
        {kWithName + flex_option(R"("code": 82, "remove": "1 == 1")"), ""},
    }));
    CHECK(lines(check_server(4, libraries, more).findings) == "");
}

}  // namespace
}  // namespace hrpd_sos::test
