#include <random>

#include "tests/unit/hook/files.h"

namespace hrpd_sos::test {
namespace {

const std::string kHook = R"({"library": "/hooks/libdhcp_hrpd_sos.so", "parameters": )";
const std::string kGoodHook = kHook + R"({"carrier-id": "310-120", "p-cscf": ["a.example"]}})";

std::string server(const std::string& libraries, const std::string& more = {}) {
    return R"({"Dhcp4": {"hooks-libraries": [)" + libraries + "]," + kListens + more + "}}";
}

hook::ConfigCheck check(const std::string& content, Files others = {}) {
    others["/etc/kea.conf"] = content;
    return hook::check_config("/etc/kea.conf", reader_of(others));
}

std::string said(const std::string& content, const Files& others = {}) {
    return lines(check(content, others).findings);
}

TEST_CASE("comments, includes and extra commas are read as Kea reads them") {
    const hook::ConfigCheck result = check(
        "# one \"\r\n// two <?include \"none\"?>\r\n/* three\r\n # */ {\"Dhcp6\": {,"
        "}}");
    CHECK_THAT(lines(result.findings), Mentions("/etc/kea.conf:4:18: expected a name"));

    const hook::ConfigCheck fine = check(
        R"({"Dhcp6": {"a": "// /* # \"\\", "b": [-1, 2.5e3, .5, null,, true,], <? include "/l" ?>,},})",
        {{"/l",
          kListens + R"(, "hooks-libraries": [)" + kHook + R"(<?include "/p"?>},] // no line end)"},
         {"/p", R"({"carrier-id": "\u003460-03", "p-cscf": ["a.example"],})"}});
    CHECK(lines(fine.findings) == "");
    REQUIRE(fine.hooks.size() == 1);
    CHECK(fine.hooks[0].family == Family::ipv6);
    CHECK(fine.hooks[0].top_level.carrier.to_string() == "460-003");
}

TEST_CASE("every fault is placed in the file that holds it") {
    CHECK(said(server(kHook + R"(<?include "/p"?>})"),
               {{"/p", "{\n\t\"carrier-id\": 310120,\n  \"lengths\": \"long\"}"}}) ==
          "/p:2:16: carrier-id: must be a string in double quotes, not a number\n"
          "/p:3:14: lengths: \"long\" is not auto, spec or rfc\n");
}

TEST_CASE("a file that Kea would refuse is refused, with the cause") {
    const auto [content, expected] = GENERATE(table<std::string, std::string>({
        {"", "1:1: expected a value, not the end of the file"},
        {"{} {}", "1:4: expected the end of the file"},
        {"[1 2]", R"(1:4: expected a comma or ], not "2")"},
        {"[,]", "expected a value"},
        {R"({"a" 1})", "expected a colon"},
        {R"({"a": 1, "a": 2})", R"(1:10: "a" is given twice)"},
        {R"({"a": 310-120})", R"("310-120" needs double quotes)"},
        {R"({"a": nan})", R"("nan" needs double quotes)"},
        {R"({"a": True})", "must be in lower case"},
        {"{\"a\": \"b\n}", "1:7: the string is not closed"},
        {"[\"a\tb\"]", "control character"},
        {R"(["C:\kea"])", "bad escape"},
        {R"(["\u0100"])", R"(bad \u escape)"},
        {"{\n /* open", "2:2: the comment is not closed"},
        {"{\xc2\xa0}", "no-break space"},
        {"{\xe2\x80\x9c", "curly quote"},
        {"{'a': 1}", "single quote"},
        {"// old Mac\r{}\r", "lines end in CR alone"},
        {"<?include /p?>", "expected <?include"},
        {R"( <?include "/none"?>)", "/etc/kea.conf:1:2: no file /none"},
        {R"(<?include "/etc/kea.conf"?>)", "nested more than 11 deep"},
        {std::string(101, '['), "nested more than 100 deep"},
        {R"({"dhcp4": {}})", R"(no "Dhcp4" or "Dhcp6")"},
        {R"({"Dhcp4": []})", "Dhcp4: must be a map"},
        {server("1"), "Dhcp4.hooks-libraries[0]: must be a map"},
        {server(R"({"library": "libdhcp_hrpd_sos.so"})"), R"(1:32: "carrier-id" is required)"},
        {server(R"({"library": "libdhcp_hrpd_sos.so", "Parameters": {}})"), "did you mean"},
        {server(kGoodHook + "," + kGoodHook), "is listed twice"},
    }));
    const hook::ConfigCheck result = check(content);
    INFO(content << "\n" << lines(result.findings));
    CHECK(result.findings.errors() > 0);
    CHECK_THAT(lines(result.findings), Mentions(expected));
}

TEST_CASE("an encoding that Kea refuses is named, and the check goes on") {
    const std::string text = server(kHook + "{}}");
    std::string little;
    std::string big;
    for (const char c : text) {
        little += {c, '\0'};
        big += {'\0', c};
    }
    for (const std::string& content : {"\xff\xfe" + little, "\xfe\xff" + big, little}) {
        CHECK_THAT(said(content), Mentions("/etc/kea.conf: the file is UTF-16, which Kea refuses"));
    }
    const std::string both = said(R"(<?include "/p"?>)", {{"/p", "\xef\xbb\xbf" + text}});
    CHECK_THAT(both, Mentions("/p: the file starts with a byte-order mark, which Kea refuses"));
    CHECK_THAT(both, Mentions("is required"));
    CHECK(said("# caf\xe9 in Latin-1\n" + server(kGoodHook)) == "");
}

TEST_CASE("what is included counts towards the limit on size") {
    const std::string part = "#" + std::string(hook::kMaxConfigOctets - 10, ' ');
    CHECK_THAT(said(R"(<?include "/p"?>)", {{"/p", part}}), Mentions("larger than 64 MiB"));
}

TEST_CASE("warnings do not make a file bad") {
    const std::string classes =
        kHook + R"({"carrier-id": "310-120", "p-cscf": ["a.example"], "networks": [
        {"client-class": "defined"}, {"client-class": "reserved"}, {"client-class": "KNOWN"},
        {"client-class": "VENDOR_CLASS_x"}, {"client-class": "misspelt"}]}})";
    const auto [content, expected] = GENERATE_COPY(table<std::string, std::string>({
        {server(R"({"library": "libdhcp_ha.so"},)" + kGoodHook), "before libdhcp_ha.so"},
        {server(R"(<?include "hook.json"?>)"), "read /etc/hook.json, but Kea looks"},
        {R"({"Dhcp4": {"hooks-libraries": [)" + kGoodHook + "]}}", "listens on no interface"},
        {R"({"Dhcp6": {"interfaces-config": {"interfaces": []}, "hooks-libraries": [)" + kGoodHook +
             "]}}",
         "Dhcp6.interfaces-config: Kea listens on no interface"},
        {server(classes, R"(, "client-classes": [{"name": "defined"}],
                            "reservations": [{"client-classes": ["reserved"]}])"),
         R"(networks[4].client-class: this file defines no class "misspelt")"},
    }));
    const hook::ConfigCheck result = check(content, {{"/etc/hook.json", kGoodHook}});
    INFO(lines(result.findings));
    CHECK(result.findings.errors() == 0);
    CHECK(result.findings.warnings() == 1);
    CHECK(result.hooks.size() == 1);
    CHECK_THAT(lines(result.findings), Mentions(expected));
}

TEST_CASE("a file cut short anywhere is refused, and a damaged one gives printable findings") {
    const std::string text = server(kGoodHook, R"(, /* c */ "a": ["\u0041\n", 1.5, true])");
    for (std::size_t size = 0; size < text.size(); ++size) {
        REQUIRE(check(text.substr(0, size)).findings.errors() == 1);
    }
    std::mt19937 random(5535);
    for (int round = 0; round < 2000; ++round) {
        std::string damaged = text;
        damaged[random() % text.size()] = static_cast<char>(random());
        const hook::ConfigCheck result = check(damaged);
        for (const hook::Finding& finding : result.findings.kept()) {
            for (const char c : finding.to_string()) {
                if (c < ' ' || c > '~') {
                    FAIL(finding.to_string());
                }
            }
        }
    }
}

}  // namespace
}  // namespace hrpd_sos::test
