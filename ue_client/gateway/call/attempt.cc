#include "ue_client/gateway/call/attempt.h"

#include <algorithm>
#include <array>

#include "ue_client/gateway/media/negotiation.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

/// RFC 3261 18.1.1.
constexpr std::size_t kLargestForUdp = 1300;
/// About what Via, Contact, Allow and the like add to the plan's headers.
constexpr std::size_t kOwnHeadersSize = 450;
/// A firewall may drop TCP without a word. This leaves time for one repeat of the SYN.
constexpr Duration kTcpPatience{1200};
constexpr Duration kTcpRest{10000};
/// A refusal that takes longer may be to a repeat, from a P-CSCF that has restarted.
constexpr Duration kFreshness{2000};
/// These may mean that the network has forgotten a registration.
constexpr std::array kOfRegistration{kSilence, kAlternativeService, 401U, 403U, 407U, 504U};

}  // namespace

Attempt::Attempt(const Context& context, PlannedStep step, Lease line,
                 const SessionDescription* offer, Past past)
    : context_(context),
      step_(std::move(step)),
      line_(std::move(line)),
      offer_(offer),
      past_(past),
      flow_(line_->flow_to(step_.hop->target)),
      tcp_patience_(context.agenda(), [this] { on_connection(false); }),
      response_limit_(context.agenda(), [this] { on_silence(false); }),
      setup_limit_(context.agenda(), [this] { on_silence(false); }) {}

// A P-CSCF may know a caller only on the flow that has registered, so the flow is chosen first.
void Attempt::start(Handlers handlers) {
    handlers_ = std::move(handlers);
    const Flow planned = flow_;
    flow_.transport = wants_tcp() ? Transport::tcp : Transport::udp;
    if (!flow_.is_tcp() || context_.host.is_connected(flow_)) {
        has_old_connection_ = flow_.is_tcp() && past_ == Past::nothing;
        return use_flow();
    }
    if (const auto& old = line_->registration; old && old->flow().is_same_as(flow_)) {
        old->doubt();
    }
    await(planned.is_tcp() ? std::nullopt : std::optional(planned));
    if (!planned.is_tcp()) {
        tcp_patience_.set(kTcpPatience);
    }
    connecting_ = context_.stack.connect(flow_, [this](bool made) { on_connection(made); });
}

bool Attempt::wants_tcp() const {
    // Kamailio's P-CSCF does not follow a caller back from TCP to UDP.
    const auto& old = line_->registration;
    if (flow_.is_tcp() ||
        (is_named() && old && old->flow().is_tcp() && old->flow().remote == flow_.remote)) {
        return true;
    }
    if (const auto failed = line_->without_tcp.find(flow_.remote);
        failed != line_->without_tcp.end() && context_.now() < failed->second &&
        !context_.host.is_connected({flow_.port, Transport::tcp, flow_.remote})) {
        return false;
    }
    std::size_t size =
        step_.invite.to_text().size() + step_.contact_parameters.size() + kOwnHeadersSize;
    if (offer_ != nullptr) {
        const IpAddress& address = flow_.port.origin.address;
        size += (step_.plain_audio ? without_extra_media(*offer_) : *offer_)
                    .to_text(address, {0, address}, 0)
                    .size();
    }
    return size > kLargestForUdp;
}

void Attempt::on_connection(bool connected) {
    connecting_.reset();
    tcp_patience_.clear();
    if (!connected && step_.hop->target.transport == Transport::tcp) {
        return fail(std::nullopt);
    }
    if (!connected) {
        context_.stack.replace_connection(flow_);
        line_->without_tcp[flow_.remote] = context_.now() + kTcpRest;
        flow_.transport = Transport::udp;
    }
    if (!connected && overdue_) {
        return fail(std::nullopt);
    }
    use_flow();
}

void Attempt::use_flow() {
    if (is_named() && line_->registration &&
        line_->registration->serves(flow_, step_.public_identity)) {
        registration_ = line_->registration;
        has_old_registration_ = past_ == Past::nothing;
    }
    if (!is_named() || registration_) {
        stop_waiting();
        state_ = State::ready;
        return notify(handlers_.on_ready);
    }
    if (const auto& old = line_->registration;
        old && old->state() != EmergencyRegistration::State::registered &&
        old->flow().remote == flow_.remote && old->flow().transport != flow_.transport) {
        // Its renewal would take the P-CSCF's mind off the new flow.
        line_->registration.reset();
    }
    state_ = State::registering;
    if (!overdue_) {
        await(flow_);
    }
    registration_ = std::make_shared<EmergencyRegistration>(
        context_.stack, flow_, EmergencyRegistration::Subscriber::of(step_),
        Observer{[this](const auto& response) { on_register_response(response); },
                 [this] { on_unreachable(); }});
}

void Attempt::on_register_response(const std::optional<Message>& response) {
    if (!response || response->status >= 300) {
        return fail(response);
    }
    has_old_connection_ = false;
    response_limit_.clear();
    probe_.reset();
    if (response->is_success()) {
        stop_waiting();
        state_ = State::ready;
        notify(handlers_.on_ready);
    }
}

void Attempt::invite(Caller& caller) {
    state_ = State::inviting;
    invited_ = context_.now();
    overdue_ = false;
    await(flow_);
    Message request = step_.invite;
    if (registration_) {
        line_->registration = registration_;
        registration_->fall_back_on(step_.standby);
        for (const std::string& route : registration_->service_route()) {
            request.add("Route", route);
        }
    }
    const Introduction introduction{step_.contact_parameters, is_named(), caller.mark()};
    invitation_ = std::make_unique<Invitation>(context_, flow_, request, introduction, line_);
    if (step_.plain_audio) {
        invitation_->media().keep_to_plain_audio();
    }
    const auto sent =
        invitation_->send(offer_, {.on_progress = [this](unsigned status) { on_progress(status); },
                                   .on_answer = handlers_.on_answer,
                                   .on_failure = [this](const auto& response) { fail(response); },
                                   .on_useless_answer = [this] { on_useless_answer(); },
                                   .on_unreachable = [this] { on_unreachable(); }});
    if (!sent) {
        log::error("no INVITE goes to {}: {}", flow_.remote.to_string(), sent.error().message);
        invitation_.reset();
        return response_limit_.set();
    }
    // From now on the far end may know of the call, and want to call back.
    line_->p_cscfs.insert(step_.p_cscfs.begin(), step_.p_cscfs.end());
    line_->p_cscfs.insert(flow_.remote.address);
    caller.note_call(context_.now(), step_.is_test());
    line_->introduction = {step_.contact_parameters, line_->registration != nullptr};
    line_->service = step_.request_uri;
}

void Attempt::on_progress(unsigned status) {
    if (state_ == State::cancelled) {
        return;
    }
    has_old_connection_ = false;
    unreachable_ = false;
    response_limit_.clear();
    probe_.reset();
    if (status == 100) {
        state_ = state_ == State::inviting ? State::proceeding : state_;
        return;
    }
    stop_waiting();
    state_ = State::ringing;
    overdue_ = false;
    has_old_registration_ = false;
    notify(handlers_.on_ringing, status);
}

void Attempt::on_useless_answer() {
    stop_waiting();
    const bool is_news = std::exchange(state_, State::cancelled) != State::cancelled;
    hopeful_until_ = context_.now() + kT1;
    notify(handlers_.on_failure,
           is_news ? std::optional(step_.failure(SipRequest::invite, 488)) : std::nullopt);
}

void Attempt::on_unreachable() {
    if (!is_heard()) {
        // Its repeats would reach a restarted P-CSCF beside the INVITE of a later step.
        return fail(std::nullopt);
    }
    unreachable_ = true;
    on_silence(true);
}

void Attempt::cancel() {
    stop_waiting();
    state_ = invitation_ ? State::cancelled : State::over;
    if (invitation_) {
        invitation_->cancel();
    }
}

bool Attempt::is_current() const {
    return !overdue_ && line_->is_up() && state_ != State::ready && state_ != State::cancelled &&
           state_ != State::over;
}

void Attempt::await(std::optional<Flow> probed) {
    // Even the last hop's long timeout must not be spent on a hint.
    const bool has_hints = has_old_connection_ || has_old_registration_;
    response_limit_.set(has_hints ? std::min(step_.timers.response, step_.timers.setup * 3 / 10)
                                  : step_.timers.response);
    setup_limit_.set(step_.timers.setup);
    if (state_ != State::connecting) {
        hopeful_until_ = context_.now() + step_.timers.setup / 2;
    }
    const Callback keep_connection = [this] { has_old_connection_ = false; };
    probe_ = std::make_unique<Probe>(
        context_, step_, probed, [this] { on_silence(true); },
        has_old_connection_ ? keep_connection : nullptr);
}

void Attempt::stop_waiting() {
    response_limit_.clear();
    setup_limit_.clear();
    probe_.reset();
}

void Attempt::on_silence(bool host_is_dead) {
    stop_waiting();
    overdue_ = true;
    log::warning("the {} from {}", describe(silence()), flow_.remote.to_string());
    if (drop_hints(kSilence) && !host_is_dead) {
        return notify(handlers_.on_stale);
    }
    notify(handlers_.on_failure, silence());
}

void Attempt::fail(const std::optional<Message>& response) {
    stop_waiting();
    const Failure failure = response ? step_.failure(*response) : silence();
    const bool is_news = state_ != State::cancelled && (response || !overdue_);
    state_ = State::over;
    if (!is_news) {
        return notify(handlers_.on_failure, std::nullopt);
    }
    log::warning("the {} from {}", describe(failure), flow_.remote.to_string());
    if (drop_hints(failure.status)) {
        return notify(handlers_.on_stale);
    }
    notify(handlers_.on_failure, failure);
}

bool Attempt::drop_hints(unsigned status) {
    bool old_registration = std::exchange(has_old_registration_, false);
    const bool old_connection = std::exchange(has_old_connection_, false) && status == kSilence;
    if (registration_ && invitation_ &&
        (old_registration || std::ranges::count(kOfRegistration, status) != 0)) {
        old_registration |= status != kSilence && past_ != Past::this_step &&
                            (context_.now() > invited_ + kFreshness ||
                             registration_->state() == EmergencyRegistration::State::in_doubt);
        registration_->doubt();
    }
    if (old_connection) {
        context_.stack.replace_connection(flow_);
    }
    return old_registration || old_connection;
}

Failure Attempt::silence() const {
    const bool registers = is_named() && state_ <= State::registering;
    return step_.failure(registers ? SipRequest::registration : SipRequest::invite, kSilence);
}

}  // namespace hrpd_sos::gateway
