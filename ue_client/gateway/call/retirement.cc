#include "ue_client/gateway/call/retirement.h"

#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

constexpr Duration kPause{1000};

}  // namespace

Retirement::Retirement(Agenda& agenda, std::function<Activity()> activity, Callback on_due)
    : agenda_(agenda),
      activity_(std::move(activity)),
      on_due_(std::move(on_due)),
      started_(agenda.now()),
      alarm_(agenda, [this] { check(); }) {
    alarm_.set();
}

void Retirement::check() {
    const Activity activity = activity_();
    const bool has_call = activity == Activity::has_call;
    const auto limit = has_call ? kLimit : kLimitForCallsBack;
    if (activity == Activity::none || agenda_.now() >= started_ + limit) {
        if (has_call) {
            log::warning("ending the calls, since the restart has waited for {} h", limit.count());
        }
        return notify(on_due_);
    }
    if (std::exchange(logged_, activity) != activity) {
        log::info("the restart waits for {}", has_call ? "the calls in progress" : "any call back");
    }
    alarm_.set(kPause);
}

}  // namespace hrpd_sos::gateway
