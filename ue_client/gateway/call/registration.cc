#include "ue_client/gateway/call/registration.h"

#include <algorithm>

#include "common/text.h"
#include "ue_client/gateway/sip/syntax.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

using std::chrono::seconds;

constexpr unsigned kLifetimeAsked = 3600;
constexpr Duration kShortestPause = seconds(2);
constexpr Duration kLongestPause = seconds(64);
/// For a first REGISTER, if there is another P-CSCF to try.
constexpr Duration kPatience = seconds(8);
/// From one REGISTER to the next, for a P-CSCF that closes each connection at once.
constexpr Duration kPauseAfterBreak = seconds(20);

}  // namespace

EmergencyRegistration::Subscriber EmergencyRegistration::Subscriber::of(const PlannedStep& step) {
    return {step.public_identity, step.register_uri_parameters, step.contact_parameters,
            std::string(step.invite.value("Route"))};
}

EmergencyRegistration::EmergencyRegistration(Stack& stack, const Flow& flow, Subscriber subscriber,
                                             Observer observer)
    : stack_(stack),
      flow_(flow),
      subscriber_(std::move(subscriber)),
      observer_(std::move(observer)),
      renewal_(stack.agenda, [this] { renew(); }) {
    // RFC 3261 10.2. The REGISTERs make no dialog, but share all that its requests would.
    const Party party{'<' + subscriber_.identity + '>'};
    const Message first{.uri = "sip:" + std::string(Uri::parse(subscriber_.identity).host),
                        .from = party.tagged(stack.wire.token()),
                        .to = party,
                        .call_id = stack.wire.token() + stack.wire.token()};
    exchange_ = std::make_shared<Dialog>(Dialog::calling(first, flow, {.named = true}));
    send();
}

bool EmergencyRegistration::serves(const Flow& flow, const std::string& identity) const {
    return state_ == State::registered && stack_.agenda.now() < expiry_ &&
           identity == subscriber_.identity && flow.is_same_as(flow_);
}

void EmergencyRegistration::fall_back_on(const std::vector<NextHop>& hops) {
    others_.clear();
    for (const auto& [interface, source, target] : hops) {
        const Flow flow{flow_.port, target.transport, {target.address, target.port}};
        if (source == flow_.port.origin.address && target.address != flow_.remote.address &&
            target.transport != Transport::tls) {
            others_.emplace_back(flow, "<sip:" + flow.remote.to_string() + ";lr>");
        }
    }
    if (state_ == State::registering && !others_.empty()) {
        renewal_.set(kPatience);
    }
}

void EmergencyRegistration::on_broken(const Flow& flow) {
    if (flow.is_same_as(flow_) && state_ != State::registering && state_ != State::failed) {
        doubt();
        renewal_.set(std::max(kShortestPause, sent_ + kPauseAfterBreak - stack_.agenda.now()));
    }
}

void EmergencyRegistration::renew() {
    if ((state_ == State::registering || state_ == State::failed) && !others_.empty()) {
        others_.emplace_back(flow_, subscriber_.route);
        std::tie(flow_, subscriber_.route) = others_.front();
        others_.pop_front();
        exchange_->move_to(flow_);
    }
    send();
}

void EmergencyRegistration::send() {
    sent_ = stack_.agenda.now();
    Message request = exchange_->request("REGISTER");
    request.add("Route", subscriber_.route);
    request.add("Contact", '<' + flow_.local_uri() + subscriber_.uri_parameters + '>' +
                               subscriber_.contact_parameters);
    request.add("Supported", "path");
    request.add("Expires", std::to_string(kLifetimeAsked));
    if (const auto& credentials = stack_.credentials) {
        // The registrar finds the subscriber by it (TS 24.229 5.1.1.2.3).
        request.add("Authorization",
                    credentials->announcement(Uri::parse(request.uri).host, request.uri));
    }
    errand_ = Errand(stack_, exchange_, std::move(request),
                     {[this](const auto& response) { on_response(response); },
                      [this] { notify(observer_.on_unreachable); }});
}

void EmergencyRegistration::on_response(const std::optional<Message>& response) {
    if (response && response->is_provisional()) {
        return notify(observer_.on_response, response);
    }
    const seconds lifetime = response && response->is_success() ? granted_by(*response) : seconds();
    if (response && response->is_success()) {
        service_route_ = response->items("Service-Route");
    } else if (state_ != State::registering) {
        log::warning("cannot renew the emergency registration: {}",
                     response ? std::to_string(response->status) : "no answer");
    }
    state_ = lifetime > seconds() ? State::registered : State::failed;
    expiry_ = stack_.agenda.now() + lifetime;
    pause_after_failure_ = state_ == State::registered ? Duration()
                                                       : std::clamp(2 * pause_after_failure_,
                                                                    kShortestPause, kLongestPause);
    renewal_.set(std::max({Duration(lifetime) / 2, pause_after_failure_, kShortestPause}));
    notify(std::exchange(observer_, {}).on_response, response);
}

// RFC 3261 10.2.4.
seconds EmergencyRegistration::granted_by(const Message& response) const {
    const std::string our_uri = flow_.local_uri();
    const Uri ours = Uri::parse(our_uri);
    for (const std::string& value : response.items("Contact")) {
        const Address contact = Address::parse(value);
        const Uri uri = Uri::parse(contact.uri);
        const auto expires = parse_unsigned(parameter(contact.parameters, "expires").value_or(""));
        if (equal_ignoring_case(uri.host, ours.host) && uri.port == ours.port && expires) {
            return seconds(*expires);
        }
    }
    return seconds(parse_unsigned(response.value("Expires")).value_or(kLifetimeAsked));
}

}  // namespace hrpd_sos::gateway
