#include "tests/simulation/world.h"

#include <algorithm>

#include <fmt/core.h>

namespace hrpd_sos::simulation {
namespace {

/// What is left of an MTU of 1,500 for UDP over IPv4.
constexpr std::size_t kFragmentSize = 1472;

}  // namespace

IpAddress address(std::string_view text) {
    return *IpAddress::parse(text);
}

void World::advance_to(TimePoint time) {
    now_ = std::max(now_, time);
    if (is_due(next_event(), now_)) {
        events_.extract(events_.begin()).mapped()();
    }
}

void World::send_datagram(const Link& link, std::size_t size, const Event& arrive) {
    if (size > kFragmentSize && (link.drops_fragments || dice.percent(link.loss_percent))) {
        return note("  (a fragment is lost)");
    }
    if (dice.percent(link.loss_percent)) {
        return note("  (lost)");
    }
    for (int copies = dice.percent(link.duplicate_percent) ? 2 : 1; copies > 0; --copies) {
        after(link.delay + dice.between(0ms, link.jitter), arrive);
    }
}

void World::send_segment(const Link& link, Duration timeout, TimePoint& busy, Event arrive) {
    Duration delay = link.delay + dice.between(0ms, link.jitter);
    for (; dice.percent(link.loss_percent); timeout *= 2) {
        delay += timeout;
    }
    busy = std::max(busy, now_ + delay);
    after(busy - now_, std::move(arrive));
}

std::string World::token() {
    return fmt::format("{:016x}", dice.next());
}

void World::note(const std::string& what, std::string_view message) {
    if (trace) {
        *trace +=
            fmt::format("{:9.3f} {}\n{}{}", std::chrono::duration<double>(now_ - start_).count(),
                        what, message, message.empty() ? "" : "\n");
    }
}

void World::complain(const std::string& fault) {
    note("FAULT: " + fault);
    faults.push_back(fault);
}

}  // namespace hrpd_sos::simulation
