// Time as the gateway's machines see it: a value that their owner supplies with each event.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <utility>

#include "common/boot_time.h"

namespace hrpd_sos::gateway {

using Callback = std::function<void()>;

class Alarm;

class Agenda {
public:
    TimePoint now() const { return now_; }
    /// When ring_due_alarms() next has work.
    Deadline deadline() const { return alarms_.empty() ? Deadline() : alarms_.begin()->first; }

    void set_time(TimePoint now) { now_ = now; }
    void ring_due_alarms();

private:
    friend class Alarm;
    using Queue = std::multimap<TimePoint, Alarm*>;

    TimePoint now_;
    Queue alarms_;
};

/// Calls back once, when its agenda has reached a time. The callback may set or destroy the alarm.
class Alarm {
public:
    Alarm(Agenda& agenda, Callback callback) : agenda_(agenda), callback_(std::move(callback)) {}
    Alarm(const Alarm&) = delete;
    Alarm& operator=(const Alarm&) = delete;
    ~Alarm() { clear(); }

    /// Replaces any earlier setting. With no delay, it rings when the present event is over.
    void set(Duration delay = {}) {
        clear();
        place_ = agenda_.alarms_.emplace(agenda_.now_ + delay, this);
    }

    void clear() {
        if (const auto place = std::exchange(place_, std::nullopt)) {
            agenda_.alarms_.erase(*place);
        }
    }

    bool is_set() const { return place_.has_value(); }

private:
    friend class Agenda;

    Agenda& agenda_;
    Callback callback_;
    std::optional<Agenda::Queue::iterator> place_;
};

inline void Agenda::ring_due_alarms() {
    while (is_due(deadline(), now_)) {
        Alarm& alarm = *alarms_.begin()->second;
        alarm.clear();
        const Callback callback = alarm.callback_;
        callback();
    }
}

/// Calls a copy, so that the handler may destroy whatever holds it. An empty one does nothing.
template <typename Handler, typename... Arguments>
void notify(const Handler& handler, Arguments&&... arguments) {
    if (const Handler copy = handler) {
        copy(std::forward<Arguments>(arguments)...);
    }
}

}  // namespace hrpd_sos::gateway
