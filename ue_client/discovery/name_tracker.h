#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "common/boot_time.h"
#include "common/host_name.h"
#include "ue_client/discovery/dns_sources.h"
#include "ue_client/discovery/sip_locator.h"

namespace hrpd_sos {

/// A DNS question, with the P-CSCF that it is asked for and the server that it goes to.
struct Lookup {
    HostName p_cscf;
    DnsSource source;
    DnsQuestion question;
};

/// Keeps the targets of one P-CSCF name current, from the best DNS server that knows the name.
///
/// Servers can see different zones, so each has a SipLocator of its own and their records are
/// never mixed. The preferred servers are asked side by side. The others join in if those have no
/// target after a short head start, and are left alone again once they have.
class NameTracker {
public:
    NameTracker(HostName name, Family family, std::uint32_t seed);

    /// The lookups to make now. Call it after every other event. `sources` has the best first.
    std::vector<Lookup> poll(TimePoint now, const std::vector<DnsSource>& sources);
    void on_reply(TimePoint now, const Lookup& lookup, const DnsReply& reply);
    /// These two do what SipLocator's do, for every server that is in use.
    void expire(TimePoint now);
    void restart(TimePoint now);
    /// Forgets every record, since it may be another network's. The targets stay until the
    /// records that they rested on have come again.
    void start_over(TimePoint now);
    /// True after start_over(), for as long as new targets are worth waiting for.
    bool in_doubt() const { return doubt_ends_.has_value(); }

    Deadline deadline() const;
    /// The last targets stay when no server has any, since a stale target beats none.
    const std::vector<Target>& targets() const { return targets_; }
    /// True while a server that could improve the targets has yet to reply or fail.
    bool resolving() const;
    /// Why there are no targets. It is empty if there are some, and until a server has failed.
    std::string problem() const;

private:
    /// False if they would be a stand-in for better ones that are known.
    bool take_targets(const DnsSource& source);
    std::optional<DnsSource> best_source() const;
    bool preferred_are_resolving() const;
    void choose_locators(TimePoint now, const std::optional<DnsSource>& best);

    HostName name_;
    Family family_;
    std::uint32_t seed_;
    std::vector<DnsSource> sources_;
    std::map<DnsSource, SipLocator> locators_;
    Deadline head_start_ends_;
    Deadline doubt_ends_;
    std::vector<Target> targets_;
    /// The questions whose records gave `targets_`.
    std::set<DnsQuestion> basis_;
    /// The server that gave them, for as long as its locator lives.
    std::optional<DnsSource> followed_;
    bool from_preferred_ = false;
};

}  // namespace hrpd_sos
