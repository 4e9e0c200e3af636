#include "ue_client/discovery/sip_locator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "common/text.h"

namespace hrpd_sos {
namespace {

using namespace std::chrono_literals;

constexpr std::uint16_t kSipsPort = 5061;

constexpr std::size_t kMaxOffers = 4;
constexpr std::size_t kMaxServersPerOffer = 8;
constexpr std::size_t kMaxTargets = 16;

constexpr Duration kShortestTtl = 5s;
constexpr Duration kLongestTtl = 86400s;
constexpr Duration kTtlIfAbsent = 300s;
constexpr Duration kFirstRetry = 2s;
constexpr unsigned kRetryDoublings = 5;
/// With a target in hand, or the server's word that there is none, the radio may rest for longer.
constexpr unsigned kPatientDoublings = 9;
/// How old a question in flight must be before a waiting caller has it asked once more.
constexpr Duration kRepeatAfter = 2s;

struct KnownTransport {
    std::string_view naptr_protocol;
    std::string_view srv_prefix;
    Transport transport;
};

constexpr std::array<KnownTransport, 3> kKnownTransports{{
    {"SIP+D2U", "_sip._udp.", Transport::udp},
    {"SIP+D2T", "_sip._tcp.", Transport::tcp},
    {"SIPS+D2T", "_sips._tcp.", Transport::tls},
}};

bool has_records(const DnsReply& reply) {
    return !reply.naptr.empty() || !reply.srv.empty() || !reply.addresses.empty();
}

template <typename T>
std::size_t count_of(Transport transport, const std::vector<T>& items) {
    return std::ranges::count(items, transport, &T::transport);
}

/// Drops from the transport that has most, since a client may lack all transports but one.
void cut_to_limit(std::vector<Target>& targets) {
    const auto share = [&](const Target& target) { return count_of(target.transport, targets); };
    while (targets.size() > kMaxTargets) {
        const auto last = std::ranges::max_element(targets.rbegin(), targets.rend(), {}, share);
        targets.erase(std::next(last).base());
    }
}

}  // namespace

SipLocator::SipLocator(HostName name, Family family, std::uint32_t seed)
    : name_(std::move(name)),
      address_type_(family == Family::ipv4 ? DnsType::a : DnsType::aaaa),
      seed_(seed) {
    derive_targets(TimePoint());
}

std::vector<DnsQuestion> SipLocator::poll(TimePoint now) {
    std::vector<DnsQuestion> questions;
    for (auto& [question, entry] : entries_) {
        if (is_due(entry.ask_at, now)) {
            entry.ask_at.reset();
            entry.asked_at = now;
            questions.push_back(question);
        }
    }
    // Replies mostly keep this order, so an address is seldom used when better is on its way.
    std::ranges::stable_sort(questions, std::greater(), &DnsQuestion::type);
    return questions;
}

void SipLocator::on_reply(TimePoint now, const DnsQuestion& question, const DnsReply& reply) {
    const auto found = entries_.find(question);
    // A question that was asked twice may get its answer after the first asking has failed.
    if (found == entries_.end() || (found->second.ask_at && !reply.failure.empty())) {
        return;
    }
    Entry& entry = found->second;
    entry.heard = true;
    entry.failure = reply.failure;
    if (reply.failure.empty()) {
        entry.answered = true;
        entry.last_good = reply;
    }
    Duration wait =
        std::clamp<Duration>(reply.ttl ? *reply.ttl : kTtlIfAbsent, kShortestTtl, kLongestTtl);
    // A name with no address is worth asking for again soon, whatever its negative TTL.
    if (!reply.failure.empty() || (question.type == address_type_ && !has_records(reply))) {
        const bool urgent = targets_.empty() && !reply.failure.empty();
        wait = kFirstRetry *
               (1U << std::min(entry.misses++, urgent ? kRetryDoublings : kPatientDoublings));
    } else {
        entry.misses = 0;
    }
    entry.ask_at = now + wait;
    derive_targets(now);
}

void SipLocator::expire(TimePoint now) {
    for (auto& [question, entry] : entries_) {
        if (entry.ask_at || now - entry.asked_at >= kRepeatAfter) {
            entry.ask_at = now;
        }
    }
}

void SipLocator::restart(TimePoint now) {
    for (auto& [question, entry] : entries_) {
        entry.ask_at = now;
        entry.misses = 0;
    }
}

Deadline SipLocator::deadline() const {
    Deadline next;
    for (const auto& [question, entry] : entries_) {
        next = earlier(next, entry.ask_at);
    }
    return next;
}

bool SipLocator::fully_answered() const {
    return !resolving_ && std::all_of(entries_.begin(), entries_.end(),
                                      [](const auto& item) { return item.second.failure.empty(); });
}

std::set<DnsQuestion> SipLocator::basis() const {
    std::set<DnsQuestion> questions;
    for (const auto& [question, entry] : entries_) {
        if (has_records(entry.last_good)) {
            questions.insert(question);
        }
    }
    return questions;
}

bool SipLocator::is_first_question(const DnsQuestion& question) const {
    return question.name == name_.to_string() ||
           std::ranges::count(default_offers(), question.name, &TransportOffer::srv_name) != 0;
}

bool SipLocator::has_open_lead() const {
    return std::any_of(entries_.begin(), entries_.end(), [this](const auto& item) {
        return !item.second.answered && !is_first_question(item.first);
    });
}

bool SipLocator::falls_short_of(const std::set<DnsQuestion>& basis, bool patient) const {
    const bool by_srv = std::ranges::count(basis, DnsType::srv, &DnsQuestion::type) != 0;
    if (patient && by_srv && !by_srv_ && has_open_lead()) {
        return true;
    }
    return std::any_of(entries_.begin(), entries_.end(), [&](const auto& item) {
        const auto& [question, entry] = item;
        if (basis.contains(question)) {
            return patient ? !entry.answered : !entry.heard;
        }
        // The records may now lead to other names.
        return by_srv && !entry.heard && !is_first_question(question);
    });
}

std::string SipLocator::problem() const {
    if (!targets_.empty()) {
        return {};
    }
    if (resolving_) {
        return "resolving " + name_.to_string();
    }
    for (const auto& [question, entry] : entries_) {
        if (!entry.failure.empty()) {
            return "cannot resolve " + name_.to_string() + ": " + entry.failure;
        }
        if (const auto& addresses = entry.last_good.addresses; !addresses.empty()) {
            return name_.to_string() + " resolves to " + addresses.front().to_string() +
                   ", which is not a unicast address of another host";
        }
    }
    return name_.to_string() + " has no " + (address_type_ == DnsType::a ? "IPv4" : "IPv6") +
           " address in DNS";
}

void SipLocator::derive_targets(TimePoint now) {
    for (auto& [question, entry] : entries_) {
        entry.needed = false;
    }
    resolving_ = false;

    // Each step needs its records for as long as the steps before it give nothing. At first that
    // is all of them, so their questions go out together.
    const auto offers = offers_in(need(now, name_.to_string(), DnsType::naptr).naptr);
    std::vector<Target> targets = targets_by_srv(now, offers);
    if (targets.empty()) {
        targets = targets_by_srv(now, default_offers());
    }
    const bool by_srv = !targets.empty();
    if (!by_srv) {
        targets = targets_by_address(now, offers);
    }
    cut_to_limit(targets);
    std::erase_if(entries_, [](const auto& item) { return !item.second.needed; });

    // A whole list is worth more than one that is half renewed. A question that failed the last
    // time is not waited for.
    const bool whole =
        !resolving_ && std::all_of(entries_.begin(), entries_.end(), [](const auto& item) {
            return item.second.ask_at || !item.second.failure.empty();
        });
    if ((whole || !settled_once_) && (by_srv || !by_srv_ || !has_open_lead())) {
        targets_ = std::move(targets);
        by_srv_ = by_srv;
    }
    if (!resolving_) {
        settled_once_ = !targets_.empty();
    }
}

std::vector<Target> SipLocator::targets_by_srv(TimePoint now,
                                               const std::vector<TransportOffer>& offers) {
    std::vector<Target> targets;
    for (const TransportOffer& offer : offers) {
        for (const SrvRecord& server :
             in_order_of_use(need(now, offer.srv_name, DnsType::srv).srv)) {
            add_targets(now, server, offer.transport, targets);
        }
    }
    return targets;
}

std::vector<Target> SipLocator::targets_by_address(TimePoint now,
                                                   const std::vector<TransportOffer>& offers) {
    const auto is_refused = [&](Transport transport) {
        const auto defaults = default_offers();
        const auto& records =
            need(now, std::ranges::find(defaults, transport, &TransportOffer::transport)->srv_name,
                 DnsType::srv)
                .srv;
        return records.size() == 1 && records.front().target.empty();
    };
    // The transports of NAPTR at their default ports (RFC 3263 4.2), then UDP (4.1). One that SRV
    // refuses with the target "." (RFC 2782) goes last: a doubtful target beats none.
    std::vector<Transport> transports(offers.size());
    std::ranges::transform(offers, transports.begin(), &TransportOffer::transport);
    transports.push_back(Transport::udp);
    if (is_refused(Transport::udp)) {
        transports.push_back(Transport::tcp);
    }
    std::ranges::stable_sort(transports, {}, is_refused);

    std::vector<Target> targets;
    for (const Transport transport : transports) {
        const std::uint16_t port = transport == Transport::tls ? kSipsPort : kSipPort;
        add_targets(now, {.port = port, .target = name_.to_string()}, transport, targets);
    }
    return targets;
}

const DnsReply& SipLocator::need(TimePoint now, const std::string& name, DnsType type) {
    Entry& entry = entries_.try_emplace({name, type}, Entry{.ask_at = now}).first->second;
    entry.needed = true;
    resolving_ = resolving_ || !entry.heard;
    return entry.last_good;
}

std::vector<SipLocator::TransportOffer> SipLocator::offers_in(std::vector<NaptrRecord> records) {
    // The protocol breaks a tie, because DNS servers rotate their records.
    std::sort(records.begin(), records.end(), [](const NaptrRecord& a, const NaptrRecord& b) {
        return std::tie(a.order, a.preference, b.protocol, a.replacement) <
               std::tie(b.order, b.preference, a.protocol, b.replacement);
    });
    std::vector<TransportOffer> found;
    for (const NaptrRecord& record : records) {
        for (const KnownTransport& known : kKnownTransports) {
            if (to_upper(record.protocol) == known.naptr_protocol &&
                to_upper(record.flags) == "S" && !record.replacement.empty() &&
                (found.size() < kMaxOffers || count_of(known.transport, found) == 0)) {
                found.push_back({to_lower(record.replacement), known.transport});
            }
        }
    }
    return found;
}

std::vector<SipLocator::TransportOffer> SipLocator::default_offers() const {
    std::vector<TransportOffer> offers;
    offers.reserve(kKnownTransports.size());
    for (const KnownTransport& known : kKnownTransports) {
        offers.push_back({std::string(known.srv_prefix) + name_.to_string(), known.transport});
    }
    return offers;
}

std::vector<SrvRecord> SipLocator::in_order_of_use(std::vector<SrvRecord> records) const {
    // Sorting by -ln(u)/weight puts a record first in proportion to its weight (RFC 2782).
    const auto rank = [this](const SrvRecord& record) {
        const std::size_t draw = std::hash<std::string>()(
            std::to_string(seed_) + ' ' + record.target + ' ' + std::to_string(record.port));
        const double uniform = static_cast<double>(draw % 0xffffff + 1) / 0x1000000;
        return std::pair(record.priority, -std::log(uniform) / (record.weight + 0.001));
    };
    std::sort(records.begin(), records.end(),
              [&](const SrvRecord& a, const SrvRecord& b) { return rank(a) < rank(b); });
    records.resize(std::min(records.size(), kMaxServersPerOffer));
    return records;
}

void SipLocator::add_targets(TimePoint now, const SrvRecord& server, Transport transport,
                             std::vector<Target>& targets) {
    if (server.target.empty() || server.port == 0) {
        return;
    }
    std::vector<IpAddress> addresses = need(now, to_lower(server.target), address_type_).addresses;
    std::sort(addresses.begin(), addresses.end());
    for (const IpAddress& address : addresses) {
        const Target target{address, server.port, transport};
        if (address.is_remote_unicast() && count_of(transport, targets) < kMaxTargets &&
            std::find(targets.begin(), targets.end(), target) == targets.end()) {
            targets.push_back(target);
        }
    }
}

}  // namespace hrpd_sos
