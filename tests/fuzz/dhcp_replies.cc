#include "tests/fuzz/dhcp_replies.h"

#include <algorithm>
#include <array>

#include "common/dhcp_message.h"
#include "common/dhcp_salvage.h"
#include "tests/fuzz/fuzz.h"
#include "ue_client/discovery/link.h"

namespace hrpd_sos::fuzz {
namespace {

using namespace std::chrono_literals;

constexpr std::array<Duration, 8> kPauses{0s, 10ms, 1s, 5s, 16s, 31s, 700s, 25h};
constexpr unsigned kRefreshBit = 0x08;
constexpr unsigned kSecondServerBit = 0x10;
/// In the first part only.
constexpr unsigned kNoMacBit = 0x20;
constexpr unsigned kMoveBit = 0x40;

IpAddress host(Family family, int number) {
    return *IpAddress::parse((family == Family::ipv4 ? "192.0.2." : "2001:db8::") +
                             std::to_string(number));
}

void check_status(const LinkStatus& status) {
    require(status.p_cscf.size() <= kMaxSipServers, "the P-CSCFs are limited");
    require(status.state != LinkState::ready || !status.p_cscf.empty(), "ready has a P-CSCF");
    require(!status.carrier || status.carrier->is_assigned(), "a carrier is an assigned one");
    if (status.state != LinkState::ready || !status.reason.empty()) {
        check_message(status.reason);
    }
    for (const Pcscf& p_cscf : status.p_cscf) {
        const auto again = parse_sip_host(to_string(p_cscf.host));
        require(again && *again == p_cscf.host, "a P-CSCF reads back as itself");
        require(consists_of(to_string(p_cscf.host), "abcdefghijklmnopqrstuvwxyz0123456789.-:"),
                "a P-CSCF is safe in SIP");
        for (const Target& target : p_cscf.targets) {
            require(target.address.is_remote_unicast() &&
                        target.address.family() == status.address.family(),
                    "a target can be reached from the link");
        }
    }
}

void check_salvage(Family family, ByteView reply) {
    const SalvagedReply salvaged = salvage_reply(family, reply);
    require(static_cast<bool>(read_options(family, salvaged.message, options_offset(family))),
            "what is salvaged is whole");
    if (salvaged.fault) {
        check_message(salvaged.fault->message);
    }
}

}  // namespace

void play_dhcp_replies(Family family, ByteView input) {
    const bool has_mac = input.empty() || (input[0] & kNoMacBit) == 0;
    const DiscoverySettings settings;
    Link link(
        {"wwan0", has_mac ? Bytes{2, 0, 0, 0, 0, 10} : Bytes(), host(family, 10)}, {}, settings,
        [draw = 1U]() mutable { return draw *= 2654435761U; }, [] { return OtherDnsServers(); });
    RateLimit limit(settings.dhcp_rate_limit, kRateLimitPeriod);
    TimePoint now(1h);
    Bytes request;
    bool answered = false;
    const auto poll = [&] {
        request = link.poll(now, limit).dhcp_request.value_or(request);
        const LinkStatus status = link.status();
        check_status(status);
        require(!is_due(link.deadline(), now), "a link does not spin");
        require(link.deadline() || status.state == LinkState::ready, "a link never gives up");
        require(!answered || status.server, "an answer stays until another replaces it");
        answered = status.server.has_value();
    };
    link.ask(now, Start::at_once);
    poll();

    const auto [id_begin, id_end] = family == Family::ipv4 ? std::pair(4, 8) : std::pair(1, 4);
    for (const Bytes& part : parts_of(input)) {
        const unsigned control = part.empty() ? 0 : part[0];
        now += kPauses.at(control % kPauses.size());
        if ((control & kRefreshBit) != 0) {
            link.ask(now, Start::at_once);
        }
        if ((control & kMoveBit) != 0) {
            link.suspect_move(now);
        }
        poll();
        Bytes reply = to_bytes(ByteView(part).subspan(part.empty() ? 0 : 1));
        if (std::ssize(reply) >= id_end) {
            std::copy(request.begin() + id_begin, request.begin() + id_end,
                      reply.begin() + id_begin);
        }
        check_salvage(family, reply);
        link.on_dhcp_message(now, reply, host(family, (control & kSecondServerBit) != 0 ? 3 : 2));
        poll();
    }
}

}  // namespace hrpd_sos::fuzz
