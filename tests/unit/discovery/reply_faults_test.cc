// Every single fault in random valid replies. The replies are written and judged here, apart from
// the code that reads them.
#include <algorithm>
#include <random>

#include "tests/unit/check.h"
#include "ue_client/discovery/exchange.h"

namespace hrpd_sos::test {
namespace {

using namespace std::chrono_literals;

constexpr std::uint32_t kTransaction = 0x123456;
const Bytes kEnterprise = hex("0000159f");

Bytes operator+(Bytes left, const Bytes& right) {
    append(left, right);
    return left;
}

/// A valid reply, and the values in it.
class Original {
public:
    Original(Family family, unsigned seed) : v4(family == Family::ipv4), random_(seed) {
        std::vector<Bytes> options{carrier_option(), p_cscf_option(),
                                   option(v4 ? 6 : 23, addresses(dns_servers))};
        if (v4) {
            options.push_back(hex("3604 c0000202"));
            options.push_back(hex(pick({"0104 ffffff00", "0104 ffffffff", "3304 00015180"})));
            options.push_back(hex(pick({"0304 c0000201", "0f06 646f6d61696e", "00"})));
        } else {
            options.push_back(hex("0001 000a 00030001020000000001"));
            options.push_back(hex("0002 000e 00010001 2c3d4e5f 020000000002"));
            options.push_back(hex(pick({"0020 0004 00001c20", "000e 0000", "0007 0001 ff"})));
        }
        if (below(2) == 0) {  // A private option, in which anything may stand.
            options.push_back(
                option(v4 ? 224 : 65000, noise(below(3)) + decoy() + noise(below(4))));
        }
        for (std::size_t left = options.size(); left > 1; --left) {
            std::swap(options[left - 1], options[below(left)]);
        }
        wire = v4 ? hex("02010600 00123456" + std::string(40, '0') + "020000000001" +
                        std::string(404, '0') + "63825363")
                  : hex("07123456");
        options.insert(options.begin(), hex(v4 ? "350105" : ""));
        for (const Bytes& one : options) {
            if (one.size() > 1) {
                lengths.push_back(wire.size() + (v4 ? 1 : 3));
            }
            append(wire, one);
        }
        if (v4) {
            wire.push_back(0xff);
            end = wire.size();
            wire.resize(wire.size() + below(2) * below(60), below(3) == 0 ? 0xff : 0);
        }
    }

    /// Values that the original does not have.
    Bytes decoy() {
        return hex(
            v4 ? pick({"7805 01cb007163", "2b0e 0000159f 0004 0006 393939393939", "0604 cb007163"})
               : pick({"0016 0010 20010db8dead00000000000000000099",
                       "0011 000e 0000159f 0004 0006 393939393939"}));
    }

    /// Leans to the octets that are codes and lengths of options.
    Bytes noise(std::size_t size) {
        static const Bytes kTelling = hex("00 00 01 03 04 05 06 08 10 11 16 17 2b 36 78 ff");
        Bytes octets(size);
        for (std::uint8_t& octet : octets) {
            octet = below(2) == 0 ? kTelling[below(kTelling.size())]
                                  : static_cast<std::uint8_t>(below(256));
        }
        return octets;
    }

    std::size_t below(std::size_t limit) { return random_() % limit; }

    bool v4;
    Bytes wire;
    /// The offset of the low octet of each option's length, and the offset after End.
    std::vector<std::size_t> lengths;
    std::size_t end = 0;
    CarrierId carrier;
    std::vector<SipHost> p_cscf;
    std::vector<IpAddress> dns_servers;

private:
    const char* pick(std::initializer_list<const char*> texts) {
        return texts.begin()[below(texts.size())];
    }

    Bytes option(unsigned code, const Bytes& payload) const {
        Bytes header;
        append_number(header, code, v4 ? 1 : 2);
        append_number(header, payload.size(), v4 ? 1 : 2);
        return header + payload;
    }

    /// X.S0060 tables 2 and 4: in the rfc form, the spec form or the bare form.
    Bytes carrier_option() {
        const std::string digits =
            std::to_string(200000 + below(60000) * 10 + below(2) * below(10));
        carrier = good(CarrierId::parse(digits));
        const std::size_t form = below(3);
        const Bytes fill(form == 0 ? 0 : (v4 ? 2 : 4));
        Bytes whole = option(v4 ? 43 : 17, kEnterprise + hex(form == 0 ? "00040006" : "0004000a") +
                                               Bytes(digits.begin(), digits.end()) + fill);
        whole.resize(whole.size() - (form == 2 ? fill.size() : 0));
        return whole;
    }

    Bytes p_cscf_option() {
        if (below(4) == 0) {
            p_cscf = {good(HostName::parse("pcscf.example.net")), good(HostName::parse("x.org"))};
            const Bytes names = hex("057063736366 076578616d706c65 036e657400 0178 036f726700");
            return v4 ? option(120, Bytes{0} + names) : option(21, names);
        }
        std::vector<IpAddress> hosts;
        const Bytes octets = addresses(hosts);
        p_cscf.assign(hosts.begin(), hosts.end());
        return v4 ? option(120, Bytes{1} + octets) : option(22, octets);
    }

    Bytes addresses(std::vector<IpAddress>& list) {
        Bytes octets;
        for (const std::size_t count = 1 + below(3); list.size() < count;) {
            const IpAddress address(v4 ? noise(4)
                                       : hex("20010db8") + noise(4) + Bytes(6) + noise(2));
            if (address.is_remote_unicast() && std::ranges::count(list, address) == 0) {
                list.push_back(address);
                append(octets, address.octets());
            }
        }
        return octets;
    }

    std::mt19937 random_;
};

/// RFC 2132 2 and RFC 8415 21.1. With `bare`, the vendor option's printed length counts its header.
bool is_well_formed(bool v4, ByteView wire, bool bare) {
    const std::size_t field = v4 ? 1 : 2;
    std::size_t at = v4 ? 240 : 4;
    while (at + 2 * field <= wire.size() && !(v4 && wire[at] == 0xff)) {
        const std::size_t code = read_number(wire, at, field);
        const std::size_t length = read_number(wire, at + field, field);
        const bool is_bare = bare && code == (v4 ? 43 : 17) && length == (v4 ? 16 : 18) &&
                             to_hex(wire.subspan(at + 2 * field)).starts_with("0000159f");
        at += v4 && code == 0 ? 1 : length + (is_bare ? 0 : 2 * field);
    }
    return v4 ? at < wire.size() && wire[at] == 0xff : at == wire.size();
}

std::vector<Bytes> single_faults(const Original& original) {
    const Bytes& wire = original.wire;
    std::vector<Bytes> faulty;
    for (auto at = wire.begin() + (original.v4 ? 236 : 1); at != wire.end(); ++at) {
        faulty.emplace_back(wire.begin(), at);
        faulty.push_back(Bytes(wire.begin(), at) + Bytes(at + 1, wire.end()));
    }
    for (const std::size_t at : original.lengths) {
        for (std::size_t length = 0; length < 256; length += length < 64 ? 1 : 16) {
            faulty.push_back(wire);
            faulty.back()[at] = static_cast<std::uint8_t>(length);
        }
    }
    return faulty;
}

/// What a device knows after these replies, each to a question of its own, and then silence.
std::optional<Answer> known_after(bool v4, std::initializer_list<Bytes> replies) {
    const IpAddress server = good(IpAddress::parse(v4 ? "192.0.2.2" : "2001:db8::2"));
    Exchange exchange({server, hex("020000000001")}, [] { return kTransaction; });
    RateLimit limit(20, 20s);
    TimePoint now(1000s);
    for (const Bytes& reply : replies) {
        exchange.start(now, Start::at_once);
        exchange.poll(now, limit);
        exchange.on_message(now, reply, server, {});
    }
    exchange.poll(now + 20s, limit);
    return exchange.answer();
}

bool has_all_values(const Original& original, const std::optional<Answer>& answer) {
    return answer && answer->carrier == original.carrier && answer->p_cscf == original.p_cscf &&
           answer->dns_servers == original.dns_servers;
}

bool has_only_true_values(const Original& original, const Answer& answer) {
    const auto starts = [](const auto& all, const auto& part) {
        return std::ranges::mismatch(all, part).in2 == part.end();
    };
    return answer.carrier.value_or(original.carrier) == original.carrier &&
           starts(original.p_cscf, answer.p_cscf) &&
           starts(original.dns_servers, answer.dns_servers);
}

constexpr unsigned kReplies = 100;

}  // namespace

TEST_CASE("property: one fault in a reply neither invents a value nor loses one that was known") {
    const Family family = GENERATE(Family::ipv4, Family::ipv6);
    std::size_t judged = 0;
    std::size_t salvaged = 0;
    for (unsigned seed = 0; seed < kReplies; ++seed) {
        const Original original(family, seed);
        const bool v4 = original.v4;
        INFO("seed " << seed << ": " << to_hex(original.wire).substr(v4 ? 480 : 0));
        REQUIRE(has_all_values(original, known_after(v4, {original.wire})));
        for (const Bytes& faulty : single_faults(original)) {
            if (is_well_formed(v4, faulty, false) || is_well_formed(v4, faulty, true)) {
                continue;
            }
            const auto alone = known_after(v4, {faulty});
            ++judged;
            salvaged += alone ? 1 : 0;
            if (alone && (!has_only_true_values(original, *alone) || alone->faults.empty())) {
                FAIL("a false value, or no reason, from " << to_hex(faulty).substr(v4 ? 472 : 0));
            }
            if (!has_all_values(original, known_after(v4, {original.wire, faulty}))) {
                FAIL("a value is lost to " << to_hex(faulty).substr(v4 ? 472 : 0));
            }
        }
    }
    CHECK(judged > std::size_t{200} * kReplies);
    CHECK(salvaged > judged / 10);  // To refuse every damaged reply would pass the rest.
}

TEST_CASE("property: what an earlier reply has left after End makes no difference") {
    for (unsigned seed = 0; seed < 20 * kReplies; ++seed) {
        Original original(Family::ipv4, seed);
        Bytes wire = original.wire;
        wire.resize(original.end);
        wire = wire + original.noise(original.below(12)) + original.decoy() + hex("ff") +
               Bytes(original.below(20));
        INFO("seed " << seed << ": " << to_hex(wire).substr(480));
        const auto answer = known_after(true, {wire});
        REQUIRE(has_all_values(original, answer));
        REQUIRE(answer.value().whole());
    }
}

}  // namespace hrpd_sos::test
