#include "ue_client/discovery/name_tracker.h"

#include <algorithm>
#include <utility>

namespace hrpd_sos {
namespace {

/// About one round trip over the radio. Without it, a resolver on Wi-Fi would always answer first,
/// and its address for the name may be one that the access link cannot reach.
constexpr Duration kHeadStart(300);
constexpr Duration kLongestDoubt(2000);

}  // namespace

NameTracker::NameTracker(HostName name, Family family, std::uint32_t seed)
    : name_(std::move(name)), family_(family), seed_(seed) {}

std::vector<Lookup> NameTracker::poll(TimePoint now, const std::vector<DnsSource>& sources) {
    sources_ = sources;
    std::erase_if(locators_, [&](const auto& item) {
        return std::find(sources.begin(), sources.end(), item.first) == sources.end();
    });
    const auto best = best_source();
    if ((best && take_targets(*best)) || is_due(doubt_ends_, now)) {
        doubt_ends_.reset();
    }
    choose_locators(now, best);

    std::vector<Lookup> lookups;
    for (const DnsSource& source : sources_) {
        if (const auto found = locators_.find(source); found != locators_.end()) {
            for (DnsQuestion& question : found->second.poll(now)) {
                lookups.push_back({name_, source, std::move(question)});
            }
        }
    }
    return lookups;
}

bool NameTracker::take_targets(const DnsSource& source) {
    const SipLocator& locator = locators_.at(source);
    // The access network's server may be one that never answers some kinds of question.
    const bool outranks = source.preferred && !from_preferred_;
    if (source != followed_ && locator.falls_short_of(basis_, !outranks)) {
        return false;
    }
    targets_ = locator.targets();
    basis_ = locator.basis();
    followed_ = source;
    from_preferred_ = source.preferred;
    return true;
}

std::optional<DnsSource> NameTracker::best_source() const {
    // Even old targets from the access network beat fresh ones from a server that it did not name.
    const auto rank = [this](const DnsSource& source) {
        return std::pair(!source.preferred, !locators_.at(source).fully_answered());
    };
    std::optional<DnsSource> best;
    for (const DnsSource& source : sources_) {
        const auto found = locators_.find(source);
        if (found != locators_.end() && !found->second.targets().empty() &&
            (!best || rank(source) < rank(*best))) {
            best = source;
        }
    }
    return best;
}

bool NameTracker::preferred_are_resolving() const {
    return std::any_of(locators_.begin(), locators_.end(), [](const auto& item) {
        return item.first.preferred && item.second.resolving();
    });
}

void NameTracker::choose_locators(TimePoint now, const std::optional<DnsSource>& best) {
    if (is_due(head_start_ends_, now) || !preferred_are_resolving()) {
        head_start_ends_.reset();
    }
    bool past_best = false;
    for (const DnsSource& source : sources_) {
        const auto found = locators_.find(source);
        const bool in_use = found != locators_.end();
        bool wanted = true;
        if (source == best) {
            past_best = true;
        } else if (best && source.preferred != best->preferred) {
            wanted = source.preferred;
        } else if (best && locators_.at(*best).fully_answered()) {
            // An earlier server may finish what it has begun, but a dead one is not asked for ever.
            wanted = !past_best && in_use && found->second.resolving();
        }

        if (!wanted) {
            locators_.erase(source);
        } else if (!in_use && (source.preferred || !head_start_ends_)) {
            locators_.try_emplace(source, name_, family_, seed_);
            if (source == followed_) {
                followed_.reset();
            }
            if (source.preferred) {
                head_start_ends_ = earlier(head_start_ends_, now + kHeadStart);
            }
        }
    }
}

void NameTracker::on_reply(TimePoint now, const Lookup& lookup, const DnsReply& reply) {
    if (const auto found = locators_.find(lookup.source); found != locators_.end()) {
        found->second.on_reply(now, lookup.question, reply);
    }
}

void NameTracker::expire(TimePoint now) {
    for (auto& [source, locator] : locators_) {
        locator.expire(now);
    }
}

void NameTracker::restart(TimePoint now) {
    for (auto& [source, locator] : locators_) {
        locator.restart(now);
    }
}

void NameTracker::start_over(TimePoint now) {
    locators_.clear();
    if (!targets_.empty()) {
        doubt_ends_ = now + kLongestDoubt;
    }
}

Deadline NameTracker::deadline() const {
    Deadline next = earlier(head_start_ends_, doubt_ends_);
    for (const auto& [source, locator] : locators_) {
        next = earlier(next, locator.deadline());
    }
    return next;
}

bool NameTracker::resolving() const {
    return std::any_of(locators_.begin(), locators_.end(),
                       [](const auto& item) { return item.second.resolving(); });
}

std::string NameTracker::problem() const {
    if (!targets_.empty()) {
        return {};
    }
    // What a server says of the name tells more than that another could not be reached.
    const SipLocator* chosen = nullptr;
    for (const DnsSource& source : sources_) {
        const auto found = locators_.find(source);
        if (found != locators_.end() && !found->second.resolving() &&
            (chosen == nullptr || (found->second.fully_answered() && !chosen->fully_answered()))) {
            chosen = &found->second;
        }
    }
    return chosen == nullptr ? "" : chosen->problem();
}

}  // namespace hrpd_sos
