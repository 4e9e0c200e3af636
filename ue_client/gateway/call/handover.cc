#include "ue_client/gateway/call/handover.h"

#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

/// A P-CSCF may refuse what comes from an address that has not registered.
constexpr Duration kRegistrationPatience{2000};
constexpr Duration kPause{1000};
/// For one P-CSCF, if there is another to try.
constexpr Duration kResponsePatience{5000};

}  // namespace

Handover::Handover(const Context& context, Leg& leg, std::function<void(bool)> on_outcome)
    : context_(context),
      leg_(leg),
      on_outcome_(std::move(on_outcome)),
      home_(leg.line()),
      home_flow_(leg.dialog()->flow()),
      next_try_(context.agenda(), [this] { advance(); }),
      time_limit_(context.agenda(), [this] { notify(on_outcome_, false); }) {
    time_limit_.set(kTimeLimit);
    next_try_.set();
}

void Handover::on_lines_changed() {
    const Lease line = context_.lines.standing_for(*home_);
    if (state_ == State::waiting || line != leg_.line()) {
        next_try_.set();
    }
}

void Handover::advance() {
    const Lease line = context_.lines.standing_for(*home_);
    if (!line) {
        return;
    }
    if (line == home_ && tries_ == 0) {
        return notify(on_outcome_, true);
    }
    registration_due_ = registration_due_.value_or(context_.now() + kRegistrationPatience);
    if (line->registration && !is_due(registration_due_, context_.now()) &&
        line->registration->state() == EmergencyRegistration::State::registering) {
        return next_try_.set(*registration_due_ - context_.now());
    }
    invite(line);
}

void Handover::invite(const Lease& line) {
    const std::vector<Flow> flows = flows_from(*line);
    if (flows.empty()) {
        return;
    }
    leg_.move_to(line, flows.at(tries_++ % flows.size()));
    if (leg_.state() == Leg::State::ended) {
        // Only a transfer is left, which follows the leg.
        return notify(on_outcome_, true);
    }
    state_ = State::inviting;
    next_try_.clear();
    if (flows.size() > 1) {
        next_try_.set(kResponsePatience);
    }
    const SessionDescription told = leg_.media().terms().told;
    leg_.ask("INVITE", &told, [self = std::weak_ptr(self_)](unsigned status) {
        if (const auto handover = self.lock()) {
            (*handover)->on_outcome(status);
        }
    });
}

void Handover::on_outcome(unsigned status) {
    if (status == 200 && leg_.line()->is_up()) {
        log::info("the call has moved to {}", leg_.line()->port.origin.address.to_string());
        return notify(on_outcome_, true);
    }
    state_ = State::waiting;
    next_try_.set(kPause);
}

// The call's own P-CSCF knows the dialog. The new link's may pass it on by its Route headers.
std::vector<Flow> Handover::flows_from(const Line& line) const {
    std::vector<Flow> flows;
    if (home_flow_.remote.address.family() == line.port.origin.address.family()) {
        flows.push_back(home_flow_);
        flows.back().port = line.port;
    }
    if (const auto& hop = line.new_hop;
        hop && hop->transport != Transport::tls && hop->address != home_flow_.remote.address) {
        flows.push_back(line.flow_to(*hop));
    }
    return flows;
}

}  // namespace hrpd_sos::gateway
