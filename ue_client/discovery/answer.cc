#include "ue_client/discovery/answer.h"

#include <algorithm>
#include <string>

namespace hrpd_sos {
namespace {

bool names_carrier(const Answer& answer) {
    return answer.carrier && answer.carrier->is_assigned();
}

/// `base`, with what it lacks taken from `other`.
Answer fill_gaps(const Answer& base, const Answer& other) {
    const bool takes_carrier = other.carrier && !names_carrier(base);
    const bool takes_p_cscf = base.p_cscf.empty() && !other.p_cscf.empty();
    // The P-CSCF's answer names the server, and its DNS servers are the ones that know the names.
    Answer merged = takes_p_cscf || (base.p_cscf.empty() && takes_carrier) ? other : base;
    merged.carrier = takes_carrier ? other.carrier : base.carrier;
    if (merged.dns_servers.empty() && (merged.damaged() || takes_carrier || takes_p_cscf)) {
        merged.dns_servers = base.dns_servers.empty() ? other.dns_servers : base.dns_servers;
    }
    if (takes_carrier || takes_p_cscf) {
        merged.damage = std::max(merged.damage, other.damage);
    }
    return merged;
}

/// Damage can leave hosts out, so then only a new host counts.
bool names_other_p_cscfs(const Answer& known, const Answer& news) {
    const auto is_new = [&](const SipHost& host) {
        return std::ranges::count(known.p_cscf, host) == 0;
    };
    return !news.p_cscf.empty() && !known.p_cscf.empty() &&
           (news.damaged() ? std::ranges::any_of(news.p_cscf, is_new)
                           : news.p_cscf != known.p_cscf);
}

Answer with_faults_of(const Answer& news, Answer answer) {
    answer.faults = news.faults;
    const auto note = [&](const std::string& what) {
        answer.faults.push_back({"the last DHCP answer had no " + what + ", so the old one stays"});
    };
    if (answer.carrier && !news.carrier) {
        note("Carrier-ID");
    }
    if (!answer.p_cscf.empty() && news.p_cscf.empty()) {
        note("P-CSCF");
    }
    return answer;
}

}  // namespace

Answer combine(const Answer& first, const Answer& second) {
    if (first.whole()) {
        return second.whole() && names_carrier(second) && !names_carrier(first) ? second : first;
    }
    if (second.whole()) {
        return second;
    }
    return second.damage < first.damage ? fill_gaps(second, first) : fill_gaps(first, second);
}

Answer update(const Answer& known, const Answer& news, bool may_have_moved) {
    const bool same_carrier = news.carrier && news.carrier == known.carrier;
    const bool other_carrier = news.carrier && known.carrier && !same_carrier;
    const bool comparable = same_carrier || (!news.p_cscf.empty() && !known.p_cscf.empty());
    const bool contradicts =
        other_carrier || names_other_p_cscfs(known, news) || (may_have_moved && !comparable);
    const bool is_firm = !may_have_moved && !known.damaged();
    if (news.damaged() && (is_firm || !contradicts)) {
        return with_faults_of(news, other_carrier ? known : fill_gaps(known, news));
    }
    // Two networks' values are never mixed.
    if (news.whole() || (!same_carrier && (contradicts || may_have_moved))) {
        return news;
    }
    return with_faults_of(news, fill_gaps(news, known));
}

}  // namespace hrpd_sos
