#include "ue_client/gateway/call/probe.h"

#include <algorithm>

namespace hrpd_sos::gateway {

Probe::Probe(const Context& context, const PlannedStep& step, std::optional<Flow> own,
             Callback on_dead, Callback on_alive)
    : context_(context),
      standby_(step.standby),
      own_(own),
      on_alive_(std::move(on_alive)),
      pause_(step.timers.response / 8),
      sender_(context.agenda(), [this] { send_all(); }),
      verdict_(context.agenda(), std::move(on_dead)) {
    if (!standby_.empty() || on_alive_) {
        sender_.set(pause_);
    }
}

void Probe::send_all() {
    sent_ = context_.now();
    if (own_) {
        send(*own_, [this] {
            errands_.clear();
            verdict_.clear();
            notify(on_alive_);
        });
    }
    for (const NextHop& hop : standby_) {
        if (const auto line = context_.lines.use(hop)) {
            lines_.push_back(*line);
            send((*line)->flow_to(hop.target), [this] { on_standby_alive(); });
        }
    }
}

void Probe::send(const Flow& flow, Callback on_life) {
    Wire& wire = context_.host;
    const auto exchange = std::make_shared<Dialog>(
        Dialog::calling({.from = Party{"<sip:anonymous@anonymous.invalid>"}.tagged(wire.token()),
                         .to = {"<sip:" + flow.remote.to_string() + '>'},
                         .call_id = wire.token()},
                        flow, {}));
    Message request = exchange->request("OPTIONS");
    request.add("Max-Forwards", "0");
    errands_.emplace_back(context_.stack, exchange, std::move(request),
                          Observer{[on_life = std::move(on_life)](const auto& response) {
                              if (response) {
                                  on_life();
                              }
                          }});
}

void Probe::on_standby_alive() {
    if (const Duration round_trip = context_.now() - sent_; !verdict_.is_set()) {
        verdict_.set(std::max(round_trip, pause_ - round_trip));
    }
}

}  // namespace hrpd_sos::gateway
