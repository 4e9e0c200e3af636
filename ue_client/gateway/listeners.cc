#include "ue_client/gateway/listeners.h"

#include <algorithm>
#include <iterator>

#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

constexpr Duration kPause{1000};

}  // namespace

void Listeners::bind(Inherited inherited) {
    for (Entry& entry : entries_) {
        const std::vector<Error> before = std::exchange(entry.faults, entry.port->bind(&inherited));
        for (const Error& fault : entry.faults) {
            if (std::ranges::count(before, fault) == 0) {
                log::error("{}", fault.message);
            }
        }
        if (!entry.faults.empty()) {
            next_try_.set(EventLoop::now() + kPause);
        } else if (!before.empty()) {
            log::info("now listening at {}", entry.port->port().endpoint().to_string());
        }
    }
}

std::vector<std::string> Listeners::served() const {
    std::vector<std::string> places;
    for (const Entry& entry : entries_) {
        if (entry.port->is_bound()) {
            places.push_back(entry.port->port().endpoint().to_string());
        }
    }
    return places;
}

std::vector<int> Listeners::descriptors() const {
    std::vector<int> all;
    for (const Entry& entry : entries_) {
        std::ranges::copy(entry.port->descriptors(), std::back_inserter(all));
    }
    return all;
}

bool Listeners::is_hopeless() const {
    return std::ranges::all_of(entries_, [](const Entry& entry) {
        return !entry.port->is_bound() && is_own_address(entry.port->port().origin.address);
    });
}

}  // namespace hrpd_sos::gateway
