#include "ue_client/numbers/classification.h"

#include "tests/unit/numbers/helpers.h"
#include "ue_client/numbers/dialled.h"

namespace hrpd_sos::test {
namespace {

using Texts = std::vector<std::string>;

NumberStore with_card(EmergencyNumbers numbers = {}) {
    NumberStore store;
    store.apply(SimInserted{.numbers = std::move(numbers)});
    return store;
}

TEST_CASE("The ways to dial 112") {
    for (const std::string& dialled : Texts{
             "112", " 112\r\n", "1-1-2", "1 1 2", "(1) 1.2", "1/12",
             // Pauses.
             "112,1", "112;1234#", "112,,", "112p1", "112W1#", "112 p 1 w 2", "112,<a>",
             "112," + std::string(100000, '1'),
             // URIs.
             "tel:112", "TEL:1-1-2", "tel://112", "tel:112;phone-context=+49", "tel:112p1",
             "tel:%31%31%32", "tel:1%2012", "tel:112%2C1", "sip:112@example.com", "sip:112",
             "sip:tel:112@example.com", "sip:tel%3A112@example.com",
             "SIPS:112@[2001:db8::1]:5061;user=phone", "sip:112;phone-context=a.example@b.example",
             "sip:112:secret@example.com?subject=x", "<sip:112@example.com>;tag=1",
             "\"Help <now>\" <tel:112>", "112@example.com", "sip:%D9%A1%D9%A1%D9%A2@example.com",
             R"(<sip:112@example.com>;+sip.instance="<urn:uuid:1>")", R"("5\" <a" <tel:112>;a="<")",
             R"(5" nail <tel:112>)",
             // Arabic-Indic, Persian, Devanagari, Thai, full-width, mixed and bold digits.
             "١١٢", "۱۱۲", "११२", "๑๑๒", "１１２", "1١２", "𝟏𝟏𝟐", "١١٢،1", "（１）１ー２，３",
             // What comes along with a copied number.
             "\u202a112\u202c", "\u200e112", "\ufeff112", "1\u00a01\u20112", "1\u22121\u20132",
             "1\ufe0f\u20e31\ufe0f\u20e32\ufe0f\u20e3"}) {
        CAPTURE(printable(dialled.substr(0, 80)));
        const Classification result = classify(with_card(), dialled);
        CHECK(result.number == "112");
        CHECK(verdict(result) == "urn:service:sos [] built-in");
        CHECK(classify_without_store(dialled) == result);
    }
}

TEST_CASE("What only looks like an emergency number") {
    for (const std::string& dialled : Texts{"",
                                            " ",
                                            "11",
                                            "1120",
                                            "0112",
                                            "+112",
                                            "112#",
                                            "*112",
                                            ",112",
                                            "1,12",
                                            "911-PIZZA",
                                            "9x11",
                                            "08005550100",
                                            "abc911def@example.com",
                                            "911west@example.com",
                                            "sip:alice@112",
                                            "sip:1120@example.com",
                                            "tel:+911",
                                            "tel:5;ext=112",
                                            "tel:112%",
                                            "mailto:112@example.com",
                                            "112 <sip:alice@example.com>",
                                            "%31%31%32",
                                            "11é2",
                                            "11²",
                                            "11\3772",
                                            "11\xc0\xb2",
                                            "112\xd9",
                                            std::string("112\0", 4),
                                            "urn:service:sossy",
                                            "urn:service:sos-x",
                                            "urn:service:counseling",
                                            "urn:service:test.sossy",
                                            "sip:urn:service:sossy@example.net",
                                            "sip:alice@urn:service:sos",
                                            "sos"}) {
        CAPTURE(printable(dialled));
        CHECK(verdict(classify(NumberStore{}, dialled)) == "no");
        CHECK(verdict(classify(with_card(), dialled)) == "no");
        CHECK(classify_without_store(dialled) == std::nullopt);
    }
}

TEST_CASE("One prefix may stand before an emergency number") {
    NumberStore store = with_card({number("10111"), number("9112")});
    store.set_dial_prefixes({"9", "00"});
    for (const char* dialled :
         {"+1911", "+49911", "+353 911", "tel:+7-911", "sip:%2B1911@example.com", "*67911",
          "*82911", "#31#911", "*31#911", "sip:%2331%23911@example.com", "9911", "00911", "911"}) {
        CAPTURE(dialled);
        CHECK(classify(store, dialled) == classify(store, "911"));
    }
    CHECK(classify(store, "*6710111").number == "10111");
    CHECK(classify(store, "9112").number == "9112");
    CHECK(classify_without_store("+49112") == classify(store, "112"));

    for (const char* dialled :
         {"+49112345678", "+19115550100", "+491112", "+12911", "+2710111", "+01911", "+999911",
          "+35911", "49112", "+49113", "*679115", "*68911", "*67", "99911", "*679911", "0911"}) {
        CAPTURE(dialled);
        CHECK(verdict(classify(store, dialled)) == "no");
        CHECK(classify(store, dialled).number == dialled);
    }
    CHECK(verdict(classify(with_card(), "9911")) == "no");
}

TEST_CASE("999 is no emergency with an empty card in no country, and unknown with no store") {
    CHECK(verdict(classify(NumberStore{}, "999")) == "urn:service:sos [] built-in");
    CHECK(verdict(classify(with_card(), "999")) == "no");
    CHECK(classify_without_store("999") == std::nullopt);
}

TEST_CASE("The result names the number only if the text is one") {
    CHECK(classify({}, "+1 (800) 555-0100,1").number == "+18005550100");
    CHECK(classify({}, "alice\r\n").number == std::nullopt);
    CHECK(classify({}, "urn:service:sos").number == std::nullopt);
}

TEST_CASE("An sos URN is an emergency, and maps back to its category") {
    const auto [dialled, expected] = GENERATE(table<std::string, std::string>({
        {"urn:service:sos", "urn:service:sos [] urn"},
        {"URN:Service:SOS.Fire", "urn:service:sos.fire [fire] urn"},
        {" <urn:service:sos.marine> ", "urn:service:sos.marine [marine] urn"},
        {"urn:service:sos.police.municipal", "urn:service:sos.police.municipal [police] urn"},
        {"urn:service:sos.policeman", "urn:service:sos.policeman [] urn"},
        {"urn:service:sos.gas", "urn:service:sos.gas [] urn"},
        {"urn:service:sos.ecall.manual", "urn:service:sos.ecall.manual [ecall-manual] urn"},
        {"urn:service:sos.fire.a_b", "urn:service:sos.fire [fire] urn"},
        {"urn:service:sos.", "urn:service:sos [] urn"},
        {"urn:service:sos\r\nVia: x", "urn:service:sos [] urn"},
        // What softphones make of it.
        {"sip:urn:service:sos@example.net", "urn:service:sos [] urn"},
        {"urn:service:sos.fire@example.net", "urn:service:sos.fire [fire] urn"},
        {"sips:urn:service:sos.fire@[::1]:5061;transport=tls", "urn:service:sos.fire [fire] urn"},
        {"sip:urn%3Aservice%3Asos.police@example.net", "urn:service:sos.police [police] urn"},
        {"Help <sip:urn%3aservice%3asos.fire;a=b@example.net>;tag=1",
         "urn:service:sos.fire [fire] urn"},
        {"sip:urn:service:sos.fire", "urn:service:sos.fire [fire] urn"},
        {"sip:urn:service:sos.fire%0d%0aVia:x@example.net", "urn:service:sos.fire [fire] urn"},
    }));
    CHECK(verdict(classify(with_card(), dialled)) == expected);
    CHECK(verdict(classify_without_store(dialled).value_or(Classification{})) == expected);
}

TEST_CASE("A test URN has a service, and is no emergency (RFC 6881 section 15)") {
    const auto [dialled, expected] = GENERATE(table<std::string, std::string>({
        {"urn:service:test.sos", "urn:service:test.sos [] urn"},
        {"URN:service:Test.SOS.police", "urn:service:test.sos.police [police] urn"},
        {"sip:urn:service:test.sos@example.net;transport=udp", "urn:service:test.sos [] urn"},
        {"sip:urn%3Aservice%3Atest.sos.fire@example.net", "urn:service:test.sos.fire [fire] urn"},
    }));
    const Classification result = classify(with_card(), dialled);
    CHECK(verdict(result) == expected);
    CHECK(result.routing() == std::nullopt);
}

TEST_CASE("A test URN is never the service of a number") {
    CHECK(ServiceUrn::recognise("urn:service:test.sos") == std::nullopt);
    CHECK_THAT(refusal(Service::parse("urn:service:test.sos.fire")),
               Mentions("is not urn:service:sos"));
}

TEST_CASE("Dialled digits never make an eCall, whichever source says so") {
    const auto [service, left] = GENERATE(table<std::string, std::string>({
        {"ecall-automatic", "urn:service:sos []"},
        {"ecall-manual,fire", "urn:service:sos.fire [fire]"},
        {"urn:service:sos.ecall", "urn:service:sos []"},
        {"urn:service:sos.ecall.manual.x", "urn:service:sos []"},
    }));
    const EmergencyNumber entry = number("144", service);
    CHECK(verdict(classify(with_card({entry}), "144")) == left + " sim");
    NumberStore store = with_card();
    store.configure({{entry}});
    CHECK(verdict(classify(store, "144")) == left + " configured");
    store.apply(Registered{plmn("310-120"), {}, {{entry}}});
    CHECK(verdict(classify(store, "144")) == left + " network-extended configured");
}

TEST_CASE("An eCall has its URN and its bit") {
    CHECK(verdict(classify_ecall(Category::ecall_automatic)) ==
          "urn:service:sos.ecall.automatic [ecall-automatic] urn");
    CHECK(classify_ecall(Category::ecall_manual).service.categories.bits() == 0x20);
}

TEST_CASE("The first source names the service, and every source is shown") {
    NumberStore store = with_card();
    store.use_country_table(false);
    store.configure({{number("112", "mountain")}});
    CHECK(verdict(classify(store, "112")) ==
          "urn:service:sos.mountain [mountain] configured built-in");
    store.apply(SimInserted{.numbers = {number("112", "marine")}});
    CHECK(verdict(classify(store, "112")) ==
          "urn:service:sos.marine [marine] sim configured built-in");
    store.apply(Registered{plmn("310-120"), {{number("112", "fire")}}});
    CHECK(verdict(classify(store, "112")) ==
          "urn:service:sos.fire [fire] network sim configured built-in");
    store.apply(Registered{plmn("310-120"), {}, {{number("112", "urn:service:sos.gas")}}});
    CHECK(verdict(classify(store, "112")) ==
          "urn:service:sos.gas [] network-extended network sim configured built-in");
    CHECK(list_numbers(store).front() == classify(store, "112"));
}

TEST_CASE("A number that one source lists twice gets a service that covers both") {
    const auto [first, second, expected] = GENERATE(table<std::string, std::string, std::string>({
        {"fire", "fire", "urn:service:sos.fire [fire] sim"},
        {"fire", "ambulance", "urn:service:sos [ambulance,fire] sim"},
        {"fire", "", "urn:service:sos.fire [fire] sim"},
        {"fire", "fire,police", "urn:service:sos [police,fire] sim"},
        {"urn:service:sos.police.a", "urn:service:sos.police.ab",
         "urn:service:sos.police [police] sim"},
    }));
    CHECK(verdict(classify(with_card({number("119", first), number("119", second)}), "119")) ==
          expected);
    CHECK(verdict(classify(with_card({number("119", second), number("119", first)}), "119")) ==
          expected);
}

TEST_CASE("A configured number and its service are read strictly") {
    CHECK(good(parse_number(" 1-1 0")) == "110");
    CHECK(good(parse_number("*272#")) == "*272#");
    for (const char* bad : {"", "-", "+110", "110,1", "police"}) {
        CHECK_THAT(refusal(parse_number(bad)), Mentions("is not a number"));
    }
    CHECK(good(Service::parse(" Police ")).urn.to_string() == "urn:service:sos.police");
    CHECK_THAT(refusal(Service::parse("gas")), Mentions("as its URN"));
    CHECK_THAT(refusal(Service::parse("urn:service:sos.a b")), Mentions("valid sub-service"));
}

}  // namespace
}  // namespace hrpd_sos::test
