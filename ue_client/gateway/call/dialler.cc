#include "ue_client/gateway/call/dialler.h"

#include <algorithm>

#include "common/text.h"
#include "ue_client/gateway/media/negotiation.h"
#include "ue_client/gateway/plan/dial_string.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

/// Long enough for the daemon to say that a number is no emergency, which then never rings.
constexpr Duration kRingAfter{200};
/// The daemon may not know yet that an address has gone, and pppd may be about to add it again.
constexpr Duration kLinkPause{100};
constexpr unsigned kMaxLinkPauses = 30;

}  // namespace

Dialler::Dialler(const Context& context, Call& call, const std::string& dialled,
                 Callback on_emergency)
    : context_(context),
      call_(call),
      on_emergency_(std::move(on_emergency)),
      doubt_(doubt_about(dialled)),
      without_send_key_(without_send_key(dialled)),
      question_{.dialled = dialled,
                .is_unlikely = doubt_ > kMostEmergencyDigits,
                .has_extra_media = call.offer() != nullptr && has_extra_media(*call.offer())},
      started_(context.now()),
      pause_(context.agenda(),
             [this] {
                 const auto step = std::exchange(paused_step_, std::nullopt);
                 step ? try_step(*step) : ask();
             }),
      ringer_(context.agenda(), [this] { call_.ring(); }) {
    ringer_.set(kRingAfter);
    ask();
}

// Nothing in SIP would tell the caller, who would go on hearing ringing or silence.
void Dialler::on_lines_changed() {
    const auto is_cut_off = [](const Attempt& attempt) {
        return !attempt.line().is_up() && attempt.state() != Attempt::State::cancelled;
    };
    if (std::ranges::any_of(attempts_, &Attempt::is_current)) {
        wait();
    } else if (std::ranges::any_of(attempts_, is_cut_off)) {
        // No P-CSCF is at fault.
        start_again();
        link_due_ = context_.now() + Handover::kTimeLimit;
        advance();
    }
}

void Dialler::advance() {
    drop_ended_attempts();
    if (std::ranges::any_of(attempts_, &Attempt::is_current)) {
        return;
    }
    for (Attempt& attempt : attempts_) {
        if (attempt.state() == Attempt::State::ready && attempt.line().is_up()) {
            return on_ready(attempt);
        }
    }
    ask();
}

void Dialler::ask() {
    wait();
    state_ = State::asking;
    question_.elapsed = context_.now() - started_;
    if (auto& tried = question_.tried; tried.size() > kMaxTried / 2) {
        // The daemon's limit must not end the rounds early. It can learn again what is dropped.
        const unsigned round = std::ranges::max(tried, {}, &Failure::round).round;
        std::erase_if(tried,
                      [&](const Failure& old) { return old.round + 1 < round && !old.service; });
    }
    answer_ = context_.host.ask(question_, [this](const auto& step) { take_step(step); });
}

void Dialler::wait() {
    state_ = State::waiting;
    answer_.reset();
    pause_.clear();
    paused_step_.reset();
}

void Dialler::take_step(const Result<PlannedStep>& step) {
    wait();
    const bool is_held = holder() != nullptr;
    if (!step) {
        log::error("cannot plan the call: {}", step.error().message);
        return is_held ? void() : call_.refuse(503, "No Plan From hrpd-sosd");
    }
    if (step->request_uri.empty()) {
        return is_held ? void() : refuse_ordinary_number();
    }
    question_.is_unlikely = false;
    if (!call_.refuse_unusable_offer()) {
        notify(std::exchange(on_emergency_, nullptr));
    }
    if (call_.state() == Call::State::ended) {
        return;
    }
    for (const std::string& warning : step->warnings) {
        if (std::ranges::count(warnings_, warning) == 0) {
            log::info("the plan says: {}", warning);
        }
    }
    warnings_ = step->warnings;
    if (!step->hop) {
        return run_out(*step);
    }
    context_.stack.access_network_info = step->access_network_info;
    if (step->delay == Duration()) {
        return try_step(*step);
    }
    log::info("every step has failed; trying again in {} ms", step->delay.count());
    pause(step->delay, *step);
}

void Dialler::refuse_ordinary_number() {
    if (const auto shorter = std::exchange(without_send_key_, std::nullopt)) {
        question_.dialled = *shorter;
        return ask();
    }
    log::info("refused a call to a number that is no emergency");
    call_.refuse(404, "Not An Emergency Number");
}

const Attempt* Dialler::holder() const {
    const Attempt* found = nullptr;
    for (const Attempt& one : attempts_) {
        if (one.is_heard() && one.line().is_up() && (found == nullptr || !one.is_unreachable())) {
            found = &one;
        }
    }
    return found;
}

void Dialler::run_out(const PlannedStep& last) {
    if (const Attempt* open = holder()) {
        // It is never cancelled. But if it seems dead, the caller is not left with that hope alone.
        if (open->is_unreachable()) {
            start_again();
            pause(kT2, std::nullopt);
        }
        return;
    }
    TimePoint hope = question_.tried.empty() ? link_due_ : TimePoint();
    for (const Attempt& attempt : attempts_) {
        hope = std::max(hope, attempt.hopeful_until());
    }
    context_.now() < hope ? pause(kT1, std::nullopt) : give_up(last);
}

void Dialler::start_again() {
    question_.tried.clear();
    started_ = ringing_from_ = context_.now();
}

void Dialler::pause(Duration time, std::optional<PlannedStep> step) {
    state_ = State::pausing;
    paused_step_ = std::move(step);
    pause_.set(time);
}

void Dialler::give_up(const PlannedStep& last) {
    const auto& tried = question_.tried;
    std::string reason = "No Emergency Route";
    if (!tried.empty()) {
        // A refusal says more than silence does.
        const auto refusal = std::find_if(tried.rbegin(), tried.rend(), [](const Failure& one) {
            return one.request == SipRequest::invite && one.status != kSilence;
        });
        reason += ", " + describe(refusal != tried.rend() ? *refusal : tried.back());
    } else if (!last.needs.empty()) {
        reason += ", needs " + join(last.needs, " and ");
    }
    log::error("the call to {} has failed: {}", last.request_uri, reason);
    call_.refuse(503, reason);
}

void Dialler::try_step(const PlannedStep& step, bool is_repeat) {
    wait();
    const bool named = step.registration != Registration::none;
    if (step.hop->target.transport == Transport::tls) {
        return skip(step, SipRequest::invite, 501, "the gateway has only UDP and TCP");
    }
    if (named && step.public_identity.empty()) {
        return skip(step, SipRequest::registration, 403,
                    "hrpd-sosd has no emergency_public_identity to register");
    }
    if (const Attempt* open = holder();
        step.round > 0 && open != nullptr && !open->is_unreachable() &&
        open->step().hop->target.address == step.hop->target.address) {
        return skip(step, SipRequest::invite, kSilence, "an earlier one is still open there");
    }
    auto line = context_.lines.use(*step.hop);
    if (line && (*line)->is_up()) {
        pauses_for_link_ = 0;
        return start_attempt(step, *std::move(line), is_repeat);
    }
    if (pauses_for_link_++ < kMaxLinkPauses) {
        return pause(kLinkPause, std::nullopt);
    }
    skip(step, named ? SipRequest::registration : SipRequest::invite, kSilence,
         line ? "its link is not ready" : line.error().message);
}

void Dialler::start_attempt(PlannedStep step, Lease line, bool is_repeat) {
    const NextHop& hop = *step.hop;
    log::info("calling {} from {} on {} through {} by {}, registration {}", step.request_uri,
              hop.source.to_string(), hop.interface, line->flow_to(hop.target).remote.to_string(),
              to_string(hop.target.transport), to_string(step.registration));
    for (Attempt& old : attempts_) {
        if (!old.line().is_up()) {
            turn_from(old);
            old.cancel();
        }
    }
    drop_ended_attempts();
    if (attempts_.size() >= kMaxOpenSteps) {
        const auto oldest = std::ranges::min_element(attempts_, {}, &Attempt::is_heard);
        turn_from(*oldest);
        attempts_.erase(oldest);
    }

    using enum Attempt::Past;
    const bool is_first = hosts_tried_.insert(hop.target.address).second;
    const auto past = is_first ? nothing : other_steps;
    const std::string service = step.request_uri;
    Attempt& attempt = attempts_.emplace_back(context_, std::move(step), std::move(line),
                                              call_.offer(), is_repeat ? this_step : past);
    attempt.start(
        {.on_ready = [this, &attempt] { on_ready(attempt); },
         .on_ringing = [this, &attempt](unsigned status) { on_ringing(attempt, status); },
         .on_answer = [this, service](auto leg) { on_answer(service, std::move(leg)); },
         .on_failure = [this, &attempt](auto failure) { on_failure(attempt, std::move(failure)); },
         .on_stale = [this, &attempt] { on_stale(attempt); }});
}

void Dialler::skip(const PlannedStep& step, SipRequest request, unsigned status,
                   const std::string& why) {
    log::warning("no {} goes to {}: {}", to_upper(to_string(request)),
                 step.hop->target.address.to_string(), why);
    question_.tried.push_back(step.failure(request, status));
    ask();
}

// A late registration goes ahead of one that is under way, but not of an INVITE.
void Dialler::on_ready(Attempt& attempt) {
    if (std::ranges::any_of(attempts_, [](const Attempt& other) {
            return other.is_current() && other.invitation() != nullptr;
        })) {
        return;
    }
    wait();
    attempt.invite(*call_.caller());
    if (attempt.invitation() != nullptr && ringing_ == nullptr) {
        // The network may play an announcement before it responds.
        call_.listen_to(*attempt.invitation());
    }
}

void Dialler::on_ringing(Attempt& attempt, unsigned status) {
    wait();
    ringer_.clear();
    for (Attempt& other : attempts_) {
        if (&other != &attempt) {
            other.cancel();
        }
    }
    drop_ended_attempts();
    if (std::exchange(ringing_, &attempt) == nullptr) {
        ringing_from_ = context_.now();
    }
    call_.take_progress(*attempt.invitation(), status);
}

void Dialler::on_answer(const std::string& service, std::unique_ptr<Leg> leg) {
    log::info("the call to {} has been answered", service);
    wait();
    state_ = State::done;
    ringer_.clear();
    ringing_ = nullptr;
    attempts_.clear();
    call_.connect(std::move(leg));
}

void Dialler::on_failure(Attempt& attempt, std::optional<Failure> failure) {
    turn_from(attempt);
    if (failure && question_.tried.size() < kMaxTried) {
        failure->elapsed = context_.now() - started_;
        question_.tried.push_back(*failure);
    }
    if (failure || state_ == State::waiting) {
        advance();
    } else {
        drop_ended_attempts();
    }
}

void Dialler::on_stale(Attempt& attempt) {
    log::info("the registration or the connection may be stale; making it afresh");
    turn_from(attempt);
    try_step(PlannedStep(attempt.step()), attempt.past() != Attempt::Past::nothing);
}

void Dialler::turn_from(const Attempt& attempt) {
    if (ringing_ == &attempt) {
        ringing_ = nullptr;
        started_ += context_.now() - ringing_from_;
        call_.ring();
    }
}

void Dialler::drop_ended_attempts() {
    attempts_.remove_if([](const Attempt& one) { return one.state() == Attempt::State::over; });
}

}  // namespace hrpd_sos::gateway
