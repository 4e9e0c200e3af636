#include "ue_client/call/next_step.h"

#include <array>
#include <map>
#include <random>
#include <set>

#include "common/text.h"
#include "tests/unit/call/ue.h"

namespace hrpd_sos::test {
namespace {

using namespace std::chrono_literals;
using Steps = std::vector<std::string>;

constexpr SipRequest kRegister = SipRequest::registration;
constexpr SipRequest kInvite = SipRequest::invite;

Pcscf by_address(const char* address) {
    return {host(address),
            {target(address, kSipPort, Transport::udp), target(address, kSipPort, Transport::tcp)}};
}

/// A client that follows each plan, and reports what a test says has come of it.
struct Client : PlannedUe {
    Client() {
        add_link("192.0.2.10", Mode::simple, kHome, {}).p_cscf = {by_address("192.0.2.5"),
                                                                  by_address("192.0.2.6")};
        request.registered = false;
    }

    /// Such as "192.0.2.5/udp emergency".
    static std::string describe(const Plan& made) {
        const Target* hop = made.next_hop();
        if (hop == nullptr) {
            return made.exhausted ? "exhausted" : "no route";
        }
        return hop->address.to_string() + '/' + std::string(to_string(hop->transport)) + ' ' +
               std::string(to_string(made.registration)) +
               (made.location != nullptr ? " located" : "") + (made.plain_audio ? " plain" : "");
    }

    std::string step() { return describe(plan()); }

    Failure& record(const Plan& made, SipRequest method, unsigned code) {
        REQUIRE(made.next_hop() != nullptr);
        // A client that gets no rounds leaves that to the daemon.
        const auto located =
            request.elapsed ? std::optional(made.location != nullptr) : std::nullopt;
        return request.tried.emplace_back(Failure{.hop = *made.next_hop(),
                                                  .registration = made.registration,
                                                  .request = method,
                                                  .status = code,
                                                  .round = made.round,
                                                  .located = located,
                                                  .plain_audio = made.plain_audio,
                                                  .elapsed = request.elapsed.value_or(0s)});
    }

    /// Returns the step that follows.
    std::string fail(SipRequest method, unsigned code, const char* action = "",
                     const char* contact = "") {
        Failure& failure = record(plan(), method, code);
        failure.set_action(action);
        failure.set_contact(contact);
        return step();
    }

    /// Each step and its timeout, if the first request of each ends with this status.
    Steps walk(unsigned code) {
        Steps steps;
        for (Plan made = plan(); !made.exhausted; made = plan()) {
            steps.push_back(describe(made) + ' ' + std::to_string(made.timers.response / 1s));
            record(made,
                   made.registration == Registration::emergency ? SipRequest::registration
                                                                : SipRequest::invite,
                   code);
        }
        return steps;
    }

    /// The pause before each later round, if each step over UDP ends with this status, and TCP is
    /// closed.
    std::vector<Duration> pauses(unsigned code, std::optional<Duration> retry_after = {}) {
        std::vector<Duration> found;
        request.elapsed = 0s;
        for (Plan made = plan(); !made.exhausted; made = plan()) {
            if (made.delay > 0s) {
                found.push_back(made.delay);
                *request.elapsed += made.delay;
            }
            const bool by_udp = made.next_hop()->transport == Transport::udp;
            record(made, kInvite, by_udp ? code : kSilence).retry_after =
                by_udp ? retry_after : std::nullopt;
        }
        return found;
    }

    /// An ordinary call to a number that no list has gets a 380.
    void redirect(const char* action, const char* contact, std::optional<Target> hop = {}) {
        request.called = {.number = "5551234"};
        Failure& failure = request.tried.emplace_back(Failure{.hop = hop, .status = 380});
        failure.set_action(action);
        failure.set_contact(contact);
    }
};

}  // namespace

TEST_CASE_METHOD(Client, "an unregistered client makes an emergency registration, at home too") {
    CHECK(step() == "192.0.2.5/udp emergency");
    request.registered = true;
    CHECK(step() == "192.0.2.5/udp normal");
    // Its ordinary registration is not through the second P-CSCF.
    CHECK(fail(kInvite, kSilence) == "192.0.2.6/udp emergency");
}

TEST_CASE_METHOD(Client, "a refused REGISTER leads to an anonymous call on that hop") {
    identity.emergency_public_identity = good(PublicIdentity::parse("sip:sos@example.net"));
    CHECK(fail(kRegister, GENERATE(380U, 401U, 403U, 420U, 424U, 603U)) == "192.0.2.5/udp none");
    CHECK(header("From") == R"("Anonymous" <sip:anonymous@anonymous.invalid>)");
    CHECK(header("P-Preferred-Identity") == "absent");
    CHECK_FALSE(plan().uses_emergency_nai);
    CHECK(fail(kInvite, 403) == "192.0.2.6/udp emergency");
    CHECK(header("Route") == "<sip:192.0.2.6;lr>");
}

TEST_CASE_METHOD(Client, "a refused caller tries each kind of registration on the same hop") {
    request.registered = true;
    CHECK(fail(kInvite, 403) == "192.0.2.5/udp emergency");
    CHECK(fail(kInvite, 407) == "192.0.2.5/udp none");
}

TEST_CASE_METHOD(Client, "a server's failure leads to the next host, unless it asks otherwise") {
    CHECK(fail(GENERATE(kRegister, kInvite), GENERATE(408U, 500U, 503U)) ==
          "192.0.2.6/udp emergency");
    CHECK(fail(kRegister, 504, "anonymous-emergencycall") == "192.0.2.6/udp none");
}

TEST_CASE_METHOD(Client, "silence leads through hosts, transports, links and the fallback") {
    links[0].fallback_p_cscf = {by_address("192.0.2.99")};
    add_link("2001:db8::10", Mode::simple, kHome, {"2001:db8::5"});
    CHECK(walk(kSilence) == Steps{"192.0.2.5/udp emergency 3", "192.0.2.6/udp emergency 3",
                                  "192.0.2.5/tcp emergency 1", "192.0.2.6/tcp emergency 1",
                                  "2001:db8::5/udp emergency 3", "192.0.2.99/udp emergency 3",
                                  "192.0.2.99/tcp emergency 1", "192.0.2.5/udp none 3",
                                  "192.0.2.6/udp none 3", "192.0.2.5/tcp none 3",
                                  "192.0.2.6/tcp none 3", "2001:db8::5/udp none 3",
                                  "192.0.2.99/udp none 3", "192.0.2.99/tcp none 10"});
    CHECK(plan().routing.need == Need::p_cscf);
}

TEST_CASE_METHOD(Client, "a dead host's third transport waits behind the fallback") {
    links[0].p_cscf = {by_address("192.0.2.5")};
    links[0].p_cscf[0].targets.push_back(target("192.0.2.5", 5061, Transport::tls));
    links[0].fallback_p_cscf = {p_cscf("192.0.2.99", {"192.0.2.99"})};
    session.report_access(Access::emergency);
    CHECK(walk(kSilence) == Steps{"192.0.2.5/udp none 3", "192.0.2.5/tcp none 1",
                                  "192.0.2.99/udp none 3", "192.0.2.5/tls none 10"});
}

TEST_CASE_METHOD(Client, "a hop that answered is called anonymously before one that was silent") {
    links[0].p_cscf = {p_cscf("192.0.2.5", {"192.0.2.5"}), p_cscf("192.0.2.6", {"192.0.2.6"})};
    fail(kRegister, kSilence);
    CHECK(fail(kRegister, 503) == "192.0.2.6/udp none");
}

TEST_CASE_METHOD(Client, "a P-CSCF that two links have is tried over each") {
    links[0].p_cscf = {p_cscf("192.0.2.5", {"192.0.2.5"})};
    add_link("192.0.2.11", Mode::simple, kHome, {"192.0.2.5"});
    const auto interface = [&] { return plan().routing.route.value().interface; };
    CHECK(fail(kRegister, kSilence) == "192.0.2.5/udp emergency");
    CHECK(interface() == "ppp1");
    CHECK(fail(kRegister, 403) == "192.0.2.5/udp none");
    CHECK(interface() == "ppp1");
    CHECK(fail(kInvite, 503) == "192.0.2.5/udp none");
    CHECK(interface() == "ppp0");
    CHECK(fail(kInvite, kSilence) == "exhausted");
}

TEST_CASE_METHOD(Client, "a failure that names its source does not count on a new link") {
    fail(kRegister, kSilence);
    request.tried.back().source = links[0].address;
    links[0].address = good(IpAddress::parse("192.0.2.11"));
    CHECK(step() == "192.0.2.5/udp emergency");
}

TEST_CASE_METHOD(Client, "a dead host does not hold up the anonymous call on a live one") {
    fail(kRegister, kSilence);
    CHECK(fail(kRegister, 503) == "192.0.2.5/tcp emergency");
    CHECK(plan().timers.response == 1s);
    fail(kRegister, kSilence);
    CHECK(fail(kRegister, 503) == "192.0.2.6/udp none");
}

TEST_CASE_METHOD(Client, "silent REGISTERs end within the longest emerg-reg timer") {
    for (int number = 20; number < 34; ++number) {
        links[0].p_cscf.push_back(by_address(("192.0.2." + std::to_string(number)).c_str()));
    }
    Duration spent{};
    for (Plan made = plan(); made.registration == Registration::emergency; made = plan()) {
        spent += made.timers.response;
        record(made, kRegister, kSilence);
    }
    CHECK(spent / 1s == 18);
}

TEST_CASE_METHOD(Client, "a 380's new URN is tried on the hop that named it") {
    session.report_access(Access::emergency);
    CHECK(fail(kInvite, 380, "", "urn:service:sos.fire") == "192.0.2.5/udp none");
    CHECK(plan().request_uri == "urn:service:sos.fire");
    CHECK(fail(kInvite, 380, "", "urn:service:sos.marine") == "192.0.2.6/udp none");
}

TEST_CASE_METHOD(Client, "silence over UDP is tried without the location before the end") {
    links[0].p_cscf.pop_back();
    session.report_access(Access::emergency);
    location = Location{"id@host", "<presence/>"};
    CHECK(walk(kSilence) == Steps{"192.0.2.5/udp none located 3", "192.0.2.5/tcp none located 10",
                                  "192.0.2.5/udp none 3"});
}

TEST_CASE_METHOD(Client, "a home address is the last resort of a roaming call") {
    links.clear();
    add_link("203.0.113.9", Mode::mobile, kVisited, {"198.51.100.5"});
    add_link("2001:db8::10", Mode::simple, kVisited, {"2001:db8::5"});
    CHECK(fail(kRegister, kSilence) == "2001:db8::5/udp none");
    CHECK(fail(kInvite, kSilence) == "198.51.100.5/udp emergency");
    CHECK(plan().routing.need == Need::simple_ip);
}

TEST_CASE_METHOD(Client, "a 380 makes an emergency call of an unknown number, once") {
    request.registered = true;
    redirect("emergency-registration", "\"Fire\" <URN:service:sos.fire>;q=1",
             target("192.0.2.6", kSipPort, Transport::udp));
    CHECK(follow_alternative_service(request).called.emergency());
    CHECK(step() == "192.0.2.6/udp emergency");
    CHECK(header("To") == "<urn:service:sos.fire>");
    CHECK(fail(kInvite, 380, "emergency-registration", "urn:service:sos.police") ==
          "192.0.2.5/udp emergency");
    CHECK(plan().request_uri == "urn:service:sos.fire");
}

TEST_CASE_METHOD(Client, "a 380 gets the registration that it asks for") {
    request.registered = true;
    SECTION("none in particular") {
        redirect("something-new", "");
        CHECK(step() == "192.0.2.5/udp normal");
    }
    SECTION("an anonymous call") {
        redirect(" Anonymous-EmergencyCall\n", "");
        CHECK(step() == "192.0.2.5/udp none");
    }
    SECTION("an emergency registration, after an anonymous call") {
        session.report_access(Access::emergency);
        CHECK(fail(kInvite, 380, "emergency-registration") == "192.0.2.5/udp emergency");
        CHECK(plan().uses_emergency_nai);
        CHECK(fail(kRegister, 403) == "192.0.2.6/udp none");
    }
    SECTION("a new ordinary registration, which is no emergency") {
        redirect("initial-registration", "");
        CHECK_FALSE(follow_alternative_service(request).needs_plan());
    }
}

TEST_CASE_METHOD(Client, "a 380's Contact gives an sos URN or nothing") {
    redirect("", GENERATE(as<const char*>(), "sip:112@example.net", "urn:service:sos\r\nVia: x",
                          "urn:service:sos.ecall.manual", "urn:service:test.sos", "<", ""));
    CHECK(plan().request_uri == "urn:service:sos");
}

TEST_CASE_METHOD(Client, "a test call stays a test call, and never uses the emergency NAI") {
    request.called = classify(NumberStore(), "urn:service:test.sos");
    CHECK(fail(kInvite, 380, "", "urn:service:sos") == "192.0.2.6/udp emergency");
    CHECK(plan().request_uri == "urn:service:test.sos");

    request.tried.clear();
    session.report_access(GENERATE(Access::rejected, Access::emergency));
    CHECK(describe(plan(Effort::last_resort)) == "no route");
    CHECK_FALSE(plan().uses_emergency_nai);
}

TEST_CASE_METHOD(Client, "a 424 means the same step again without the location") {
    SECTION("once") {
        location = Location{"id@host", "<presence/>"};
        CHECK(step() == "192.0.2.5/udp emergency located");
        CHECK(fail(kInvite, GENERATE(424U, 400U, 413U, 415U, 513U)) == "192.0.2.5/udp emergency");
    }
    SECTION("but not if there was none") {}
    CHECK(fail(kInvite, 424) == "192.0.2.6/udp emergency");
}

TEST_CASE_METHOD(Client, "a refusal costs only the extra that it points to") {
    location = Location{"id@host", "<presence/>"};
    request.has_extra_media = true;
    CHECK(fail(kInvite, GENERATE(488U, 606U)) == "192.0.2.5/udp emergency located plain");
    CHECK(fail(kInvite, 488) == "192.0.2.6/udp emergency located plain");
    CHECK(fail(kInvite, 424) == "192.0.2.6/udp emergency plain");
}

TEST_CASE_METHOD(Client, "a call is tried bare before it fails, by name and anonymously") {
    links[0].p_cscf = {p_cscf("192.0.2.5", {"192.0.2.5"})};
    location = Location{"id@host", "<presence/>"};
    request.has_extra_media = true;
    const unsigned code = GENERATE(kSilence, 500U, 603U);
    CHECK(fail(kInvite, code) == "192.0.2.5/udp none located");
    CHECK(fail(kInvite, code) == "192.0.2.5/udp emergency plain");
    CHECK(fail(kInvite, code) == "192.0.2.5/udp none plain");
    CHECK(fail(kInvite, code) == "exhausted");
}

TEST_CASE_METHOD(Client, "a later round is bare where only the bare INVITE got through") {
    links[0].p_cscf = {p_cscf("192.0.2.5", {"192.0.2.5"})};
    session.report_access(Access::emergency);
    location = Location{"id@host", "<presence/>"};
    request.elapsed = 0s;
    const auto [with_location, next] = GENERATE(table<unsigned, std::string>(
        {{kSilence, "192.0.2.5/udp none"}, {503, "192.0.2.5/udp none located"}}));
    CHECK(fail(kInvite, with_location) == "192.0.2.5/udp none");
    CHECK(fail(kInvite, 503) == next);
}

TEST_CASE_METHOD(Client, "a 380 that asks for registration is obeyed after a failed REGISTER") {
    links[0].p_cscf = {p_cscf("192.0.2.5", {"192.0.2.5"})};
    CHECK(fail(kRegister, GENERATE(kSilence, 403U, 500U)) == "192.0.2.5/udp none");
    CHECK(fail(kInvite, 380, "emergency-registration") == "192.0.2.5/udp emergency");
    CHECK(plan().timers.response == 10s);
    CHECK(fail(kRegister, 403) == "exhausted");
}

TEST_CASE_METHOD(Client, "a 380 is obeyed once after the caller has been refused by name") {
    CHECK(fail(kInvite, 403) == "192.0.2.5/udp none");
    CHECK(fail(kInvite, 380, "emergency-registration") == "192.0.2.5/udp emergency");
    CHECK(fail(kInvite, 403) == "192.0.2.6/udp emergency");
}

TEST_CASE_METHOD(Client, "a network that has lost the registration gets one more") {
    CHECK(fail(kInvite, 504, "initial-registration") == "192.0.2.5/udp emergency");
    CHECK(fail(kInvite, 504, "initial-registration") == "192.0.2.6/udp emergency");
}

TEST_CASE_METHOD(Client, "only what may pass gets further rounds, and for 30 s at most") {
    using Pauses = std::vector<Duration>;
    session.report_access(Access::emergency);
    SECTION("silence") {
        CHECK(pauses(kSilence) == Pauses{500ms, 1s, 2s, 4s, 4s, 4s, 4s, 4s, 4s});
    }
    SECTION("an overload") {
        CHECK(pauses(503) == Pauses{500ms, 1s, 2s});
    }
    SECTION("Retry-After") {
        CHECK(pauses(486, 12s) == Pauses{12s, 12s});
    }
    SECTION("a Retry-After that is too long") {
        CHECK(pauses(503, 31s) == Pauses{});
    }
    SECTION("a firm refusal") {
        CHECK(pauses(GENERATE(403U, 404U, 500U, 603U)) == Pauses{});
    }
    SECTION("a client that does not tell the time") {
        CHECK(walk(kSilence).size() == 4);
    }
}

TEST_CASE_METHOD(Client, "a round leaves out a host that has refused, or wants a longer pause") {
    session.report_access(Access::emergency);
    links[0].p_cscf = {p_cscf("192.0.2.5", {"192.0.2.5"}), p_cscf("192.0.2.6", {"192.0.2.6"}),
                       p_cscf("192.0.2.7", {"192.0.2.7"})};
    request.elapsed = 1s;
    fail(kInvite, 403);
    record(plan(), kInvite, 503).retry_after = 1s;
    CHECK(fail(kInvite, kSilence) == "192.0.2.7/udp none");
    record(plan(), kInvite, kSilence);
    // The time that a silent host takes counts towards another's pause.
    request.elapsed = 4500ms;
    CHECK(step() == "192.0.2.6/udp none");
    CHECK(plan().delay == 0s);
}

TEST_CASE_METHOD(Client, "the standby has one target of each host that has not been tried") {
    links[0].fallback_p_cscf = {by_address("192.0.2.99")};
    const auto standby = [&] {
        Steps hosts;
        for (const NextHop& hop : plan().standby) {
            hosts.push_back(hop.target.address.to_string());
        }
        return hosts;
    };
    CHECK(standby() == Steps{});
    request.elapsed = 0s;
    CHECK(standby() == Steps{"192.0.2.6", "192.0.2.99"});
    fail(kRegister, kSilence);
    CHECK(standby() == Steps{"192.0.2.99"});
}

TEST_CASE(
    "property: any failures end, repeat no step unasked, and offer every hop an anonymous call") {
    std::mt19937 random(24229);
    const auto pick = [&](const auto& choices) { return choices.at(random() % choices.size()); };
    const std::array statuses{0U,   0U,   0U,   302U, 380U, 380U, 401U,
                              403U, 408U, 424U, 486U, 488U, 503U, 603U};
    const std::array actions{"", "", "emergency-registration", "anonymous-emergencycall"};
    const std::array contacts{"", "urn:service:sos", "urn:service:sos.police"};
    std::size_t longest = 0;

    for (int round = 0; round < 1000; ++round) {
        Client client;
        client.links.clear();
        client.request.registered = random() % 2 == 0;
        client.request.has_extra_media = random() % 2 == 0;
        client.session.report_access(static_cast<Access>(random() % 3));
        if (random() % 2 == 0) {
            client.location = Location{"id@host", "<presence/>"};
        }
        if (random() % 4 == 0) {
            client.redirect(pick(actions), "urn:service:sos.fire");
        }
        // A few networks are so large that the limit on steps comes into play.
        const bool large = round % 100 == 0;
        const bool names_source = random() % 2 == 0;
        const auto name_of = [&](const IpAddress& source, const Target& hop) {
            return source.to_string() + '>' + hop.address.to_string() + ':' +
                   std::to_string(hop.port) + '/' + std::string(to_string(hop.transport));
        };

        std::set<std::string> usable;
        for (const char* source : {"192.0.2.10", "192.0.2.11"}) {
            const bool mobile = !client.links.empty() && random() % 2 == 0;
            LinkStatus& link = client.add_link(source, mobile ? Mode::mobile : Mode::simple,
                                               pick(std::array{kHome, kVisited}), {});
            for (auto* list : {&link.p_cscf, &link.fallback_p_cscf}) {
                auto& targets = list->emplace_back(p_cscf("a.example", {})).targets;
                for (auto left = large ? 24 : random() % 4; left > 0; --left) {
                    const std::string address = "198.51.100." + std::to_string(1 + random() % 5);
                    targets.push_back(
                        target(address.c_str(),
                               static_cast<std::uint16_t>(5060 + random() % (large ? 50 : 3)),
                               static_cast<Transport>(random() % 3)));
                    if (!mobile || client.session.access() != Access::emergency) {
                        usable.insert(name_of(link.address, targets.back()));
                    }
                }
            }
        }

        Steps steps;
        std::set<std::string> called_anonymously;
        Plan made = client.plan(Effort::last_resort);
        for (; made.next_hop() != nullptr; made = client.plan()) {
            const IpAddress source = made.routing.route.value().source;
            const std::string hop = name_of(source, *made.next_hop());
            const auto& tried = client.request.tried;
            const bool was_asked = !tried.empty() && tried.back().asked == made.registration &&
                                   tried.back().registration == Registration::none &&
                                   made.registration == Registration::emergency;
            steps.push_back(
                hop + ' ' + Client::describe(made) + ' ' + made.request_uri +
                (was_asked ? " asked for by " + (steps.empty() ? "" : steps.back()) : ""));
            if (made.registration == Registration::none) {
                called_anonymously.insert(hop);
            }
            const bool registers =
                made.registration == Registration::emergency && random() % 2 == 0;
            Failure& failure = client.record(made, registers ? kRegister : kInvite, pick(statuses));
            failure.set_action(failure.status == kSilence ? "" : pick(actions));
            failure.set_contact(pick(contacts));
            failure.source = names_source ? std::optional(source) : std::nullopt;
            REQUIRE(client.request.tried.size() <= kMaxTried);
        }
        INFO("round " << round << ":\n" << join(steps, "\n"));
        REQUIRE(Client::describe(made) == (usable.empty() ? "no route" : "exhausted"));
        REQUIRE(std::set(steps.begin(), steps.end()).size() == steps.size());
        REQUIRE(called_anonymously == usable);
        longest = std::max(longest, client.request.tried.size());
    }
    CHECK(longest == kMaxTried);
}

TEST_CASE("property: a dead P-CSCF holds up a live one for 4 s at most") {
    std::mt19937 random(4);
    for (int round = 0; round < 200; ++round) {
        Client client;
        client.links.clear();
        client.session.report_access(random() % 2 == 0 ? Access::normal : Access::emergency);
        unsigned hosts = 0;
        for (const char* source : {"192.0.2.10", "192.0.2.11"}) {
            LinkStatus& link = client.add_link(source, Mode::simple, kHome, {});
            for (auto* list : {&link.p_cscf, &link.p_cscf, &link.fallback_p_cscf}) {
                const std::string address = "198.51.100." + std::to_string(++hosts);
                auto& targets = list->emplace_back(p_cscf(address.c_str(), {})).targets;
                for (auto left = 1 + random() % 4; left > 0; --left) {
                    targets.push_back(target(
                        address.c_str(), static_cast<std::uint16_t>(5060 + left), Transport::udp));
                }
            }
        }
        const std::string live =
            "198.51.100." +
            std::to_string(std::uniform_int_distribution<unsigned>(1, hosts)(random));
        std::map<IpAddress, Duration> cost;
        for (Plan made = client.plan(); made.next_hop()->address.to_string() != live;
             made = client.plan()) {
            cost[made.next_hop()->address] += made.timers.response;
            REQUIRE(cost[made.next_hop()->address] <= 4s);
            client.record(made, kInvite, kSilence);
        }
    }
}

}  // namespace hrpd_sos::test
