#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "common/boot_time.h"
#include "common/host_name.h"
#include "common/ip_address.h"
#include "ue_client/discovery/dns_records.h"
#include "ue_client/discovery/status.h"

namespace hrpd_sos {

/// Derives the targets of one P-CSCF name from what one DNS server says (RFC 3263 4).
///
/// It asks for the NAPTR, SRV and address records side by side, and uses the best that it has so
/// far. It remembers the last good reply to each question, so a failure changes nothing.
class SipLocator {
public:
    /// `seed` fixes the draw among SRV records of one priority, so that a refresh keeps the order.
    SipLocator(HostName name, Family family, std::uint32_t seed);

    /// The questions to ask now. Each must get an on_reply().
    std::vector<DnsQuestion> poll(TimePoint now);
    void on_reply(TimePoint now, const DnsQuestion& question, const DnsReply& reply);
    /// Makes the next poll() ask again for all but what it has only just asked for.
    void expire(TimePoint now);
    /// The same, for when the questions in flight will get no reply.
    void restart(TimePoint now);

    Deadline deadline() const;
    const std::vector<Target>& targets() const { return targets_; }
    /// True until every step has had a reply or a failure.
    bool resolving() const { return resolving_; }
    /// True if every step has had a reply, and none has failed since.
    bool fully_answered() const;
    /// The questions that have brought records.
    std::set<DnsQuestion> basis() const;
    /// Whether the targets are only a stand-in, beside earlier ones that had this basis: some of
    /// those records have not come yet. A question that has failed counts only if `patient`.
    bool falls_short_of(const std::set<DnsQuestion>& basis, bool patient) const;
    /// Why there are no targets; empty if there are some.
    std::string problem() const;

private:
    struct Entry {
        DnsReply last_good;
        std::string failure;
        bool heard = false;
        bool answered = false;
        bool needed = false;
        unsigned misses = 0;
        /// Nothing while the question is in flight.
        Deadline ask_at;
        TimePoint asked_at;
    };

    /// A transport, and the name of the SRV records that list its servers.
    struct TransportOffer {
        std::string srv_name;
        Transport transport;
    };

    /// One of those that are asked at the start, as against one that a record has led to.
    bool is_first_question(const DnsQuestion& question) const;
    /// Whether a record has led to a question that has had no answer, only silence or failure.
    bool has_open_lead() const;
    void derive_targets(TimePoint now);
    const DnsReply& need(TimePoint now, const std::string& name, DnsType type);
    static std::vector<TransportOffer> offers_in(std::vector<NaptrRecord> records);
    std::vector<TransportOffer> default_offers() const;
    std::vector<Target> targets_by_srv(TimePoint now, const std::vector<TransportOffer>& offers);
    std::vector<Target> targets_by_address(TimePoint now,
                                           const std::vector<TransportOffer>& offers);
    std::vector<SrvRecord> in_order_of_use(std::vector<SrvRecord> records) const;
    void add_targets(TimePoint now, const SrvRecord& server, Transport transport,
                     std::vector<Target>& targets);

    HostName name_;
    DnsType address_type_;
    std::uint32_t seed_;
    std::map<DnsQuestion, Entry> entries_;
    std::vector<Target> targets_;
    /// As against the name's own addresses.
    bool by_srv_ = false;
    bool resolving_ = true;
    bool settled_once_ = false;
};

}  // namespace hrpd_sos
