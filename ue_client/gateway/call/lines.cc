#include "ue_client/gateway/call/lines.h"

#include <algorithm>
#include <vector>

#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

/// A call does not need the daemon to tell it that its link has gone.
constexpr Duration kCheckPause{1000};
/// After a new address has come, DHCP may need a while to name a P-CSCF.
constexpr Duration kQuestionPause{500};
constexpr unsigned kMaxQuestions = 60;

}  // namespace

Lines::Lines(Host& host, Stack& stack, Callback on_change)
    : host_(host),
      stack_(stack),
      announcer_(stack.agenda, std::move(on_change)),
      checker_(stack.agenda, [this] { check(); }),
      sweeper_(stack.agenda, [this] { drop_old_lines(); }) {}

Result<Lease> Lines::use(const NextHop& hop) {
    const auto entry = open(hop);
    if (!entry) {
        return entry.error();
    }
    return lease(**entry);
}

Lease Lines::standing_for(const Line& line) {
    auto found = entries_.find(line.port.origin);
    for (std::size_t left = entries_.size(); left > 0 && found != entries_.end(); --left) {
        if (found->second.line.is_up()) {
            return lease(found->second);
        }
        found = entries_.find(found->second.successor);
    }
    return nullptr;
}

const Line* Lines::reached_by_p_cscf(const Flow& flow) const {
    const auto found = entries_.find(flow.port.origin);
    return found != entries_.end() && found->second.line.p_cscfs.contains(flow.remote.address)
               ? &found->second.line
               : nullptr;
}

Lease Lines::use(const Line& line) {
    return lease(entries_.at(line.port.origin), Duration());
}

void Lines::on_broken(const Flow& flow) {
    const auto found = entries_.find(flow.port.origin);
    if (found != entries_.end() && found->second.line.registration) {
        found->second.line.registration->on_broken(flow);
    }
}

void Lines::check() {
    for (auto& [origin, entry] : entries_) {
        check(entry);
        seek_successor(entry);
        if (entry.users > 0) {
            checker_.set(kCheckPause);
        }
    }
}

Result<Lines::Entry*> Lines::open(const NextHop& hop) {
    const auto origin = host_.origin_on(hop.interface, hop.source);
    if (!origin) {
        return origin.error();
    }
    if (!entries_.contains(*origin)) {
        const auto port = host_.open_port(*origin);
        if (!port) {
            return port.error();
        }
        const auto ask = [this, key = *origin] { ask_for_successor(entries_.at(key)); };
        entries_.try_emplace(*origin, stack_.agenda, ask).first->second.line.port = *port;
        sweeper_.set();
    }
    if (!following_) {
        following_ = host_.follow_access_network();
    }
    Entry& entry = entries_.at(*origin);
    check(entry);
    return &entry;
}

Lease Lines::lease(Entry& entry, Duration stay) {
    ++entry.users;
    if (!checker_.is_set()) {
        checker_.set(kCheckPause);
    }
    return {&entry.line, [this, &entry, stay](const Line*) {
                --entry.users;
                entry.end = std::max(entry.end, stack_.agenda.now() + stay);
                sweeper_.set();
            }};
}

void Lines::check(Entry& entry) {
    Line& line = entry.line;
    const bool usable = host_.is_usable(line.port);
    if (usable != line.is_up()) {
        log::warning("the address {} {}", line.port.origin.address.to_string(),
                     usable ? "is back" : "or its link has gone");
        line.state = usable ? Line::State::up : Line::State::lost;
        entry.successor = {};
        stack_.end_move(line.port);
        entry.question.reset();
        entry.next_question.clear();
        announcer_.set();
        seek_successor(entry);
    }
}

void Lines::seek_successor(Entry& entry) {
    if (entry.line.state == Line::State::lost && entry.line.has_called()) {
        entry.questions_left = kMaxQuestions;
        if (!entry.question) {
            entry.next_question.set();
        }
    }
}

void Lines::ask_for_successor(Entry& entry) {
    // The hope of a call back is no reason to dial.
    entry.question = host_.ask({.dialled = entry.line.service, .prepares = entry.users > 0},
                               [this, &entry](const auto& step) { take_step(entry, step); });
}

void Lines::take_step(Entry& entry, const Result<PlannedStep>& step) {
    entry.question.reset();
    const auto successor = step && step->hop ? open(*step->hop) : Error{};
    if (entry.line.state != Line::State::lost) {
        return;
    }
    entry.next_question.clear();
    if (successor && (*successor)->line.is_up()) {
        hand_over(entry, **successor, *step);
    } else if (entry.questions_left-- > 0) {
        entry.next_question.set(kQuestionPause);
    }
}

void Lines::hand_over(Entry& lost, Entry& successor, const PlannedStep& step) {
    Line& from = lost.line;
    Line& to = successor.line;
    log::info("{} takes the place of {}", to.port.origin.address.to_string(),
              from.port.origin.address.to_string());
    stack_.access_network_info = step.access_network_info;
    const auto is_listed = [&](const IpAddress& one) {
        return std::ranges::count(step.p_cscfs, one) != 0;
    };
    if (!std::ranges::all_of(from.p_cscfs, is_listed)) {
        to.new_hop = step.hop->target;
    }
    to.p_cscfs.insert(from.p_cscfs.begin(), from.p_cscfs.end());
    to.p_cscfs.insert(step.p_cscfs.begin(), step.p_cscfs.end());
    if (!to.has_called()) {
        to.introduction = from.introduction;
        to.service = from.service;
    }
    if (const auto old = std::exchange(from.registration, nullptr); old && !to.registration) {
        auto subscriber = old->subscriber();
        Flow flow = old->flow();
        flow.port = to.port;
        if (!is_listed(flow.remote.address)) {
            flow = to.flow_to(step.hop->target);
            subscriber.route = step.invite.value("Route");
        }
        to.registration = std::make_shared<EmergencyRegistration>(
            stack_, flow, std::move(subscriber),
            Observer{[this](const auto&) { announcer_.set(); }});
        std::vector<NextHop> hops = step.standby;
        hops.insert(hops.begin(), *step.hop);
        to.registration->fall_back_on(hops);
    }
    stack_.move_transactions(from.port, to.port);
    from.state = Line::State::replaced;
    lost.successor = to.port.origin;
    successor.end =
        std::max(successor.end, lost.users > 0 ? stack_.agenda.now() + kCallBackTime : lost.end);
    announcer_.set();
    sweeper_.set();
}

void Lines::drop_old_lines() {
    std::vector<std::pair<TimePoint, Origin>> idle;
    for (const auto& [origin, entry] : entries_) {
        if (entry.users == 0) {
            idle.emplace_back(entry.end, origin);
        }
    }
    std::ranges::sort(idle);
    std::size_t left = idle.size();
    for (const auto& [end, origin] : idle) {
        if (end > stack_.agenda.now() && left <= kMaxIdle) {
            return sweeper_.set(end - stack_.agenda.now());
        }
        if (entries_.at(origin).line.has_called()) {
            log::info("no longer taking calls back at {}", origin.address.to_string());
        }
        stack_.end_move(entries_.at(origin).line.port);
        host_.close_port(entries_.at(origin).line.port);
        entries_.erase(origin);
        --left;
    }
    if (entries_.empty()) {
        following_.reset();
    }
}

}  // namespace hrpd_sos::gateway
