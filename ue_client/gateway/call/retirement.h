// Finds the moment at which the gateway, which serves on until then, can stop for an upgrade.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

#include "ue_client/gateway/sip/agenda.h"

namespace hrpd_sos::gateway {

class Retirement {
public:
    enum class Activity : std::uint8_t { none, awaits_call_back, has_call };

    /// A restart forgets the callers, so the time for a call back is waited for too. But test calls
    /// may renew that time for ever.
    static constexpr std::chrono::hours kLimitForCallsBack{1};
    static constexpr std::chrono::hours kLimit{2};

    /// `on_due` is called once.
    Retirement(Agenda& agenda, std::function<Activity()> activity, Callback on_due);

private:
    void check();

    Agenda& agenda_;
    std::function<Activity()> activity_;
    Callback on_due_;
    TimePoint started_;
    Activity logged_ = Activity::none;
    Alarm alarm_;
};

}  // namespace hrpd_sos::gateway
