#include "ue_client/gateway/call/transfer.h"

#include "ue_client/gateway/media/negotiation.h"
#include "ue_client/gateway/sip/syntax.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

/// The INVITE that a REFER asks for, as far as the REFER tells.
Result<Message> invite_for(const Message& refer) {
    const std::string_view target = Address::parse(refer.value("Refer-To")).uri;
    const Uri uri = Uri::parse(target);
    if (uri.scheme.empty() || target.find_first_of(" \t<\"") != std::string_view::npos) {
        return Error{"the Refer-To header is missing or malformed"};
    }
    if (parameter(uri.parameters, "method").value_or("INVITE") != "INVITE") {
        return Error{"only an INVITE can be referred"};
    }
    Message invite{.uri = std::string(target.substr(
                       0, target.size() - uri.headers.size() - (uri.headers.empty() ? 0 : 1)))};
    // It belongs in no Request-URI (RFC 3261 19.1.1).
    constexpr std::string_view kMethod = ";method=INVITE";
    if (const std::size_t method = invite.uri.find(kMethod); method != std::string::npos) {
        invite.uri.erase(method, kMethod.size());
    }
    invite.to = {'<' + invite.uri + '>'};
    invite.add("Referred-By", refer.value("Referred-By"));
    // No other header of the URI is trusted (RFC 3261 19.1.5).
    invite.add("Replaces", unescaped(parameter(uri.headers, "Replaces", '&').value_or("")));
    return invite;
}

}  // namespace

Transfer::Transfer(const Context& context, const Leg& leg, ServerTransaction& refer,
                   const SessionDescription& offer, Handlers handlers)
    : context_(context),
      referrer_(leg.dialog()),
      id_(refer.message().sequence),
      handlers_(std::move(handlers)),
      streams_(resumed(offer)),
      plain_audio_(!has_extra_media(leg.media().theirs())),
      time_limit_(context.agenda(), [this] { on_time_limit(); }) {
    auto invite = invite_for(refer.message());
    if (!invite) {
        refer.respond(400, invite.error().message);
        return;
    }
    invite_ = *std::move(invite);
    invite_.from = {Address::parse(referrer_->local().text).without_parameters()};
    std::erase_if(streams_.media, [&](const MediaDescription& media) {
        return leg.media().theirs().stream(media.key) == nullptr;
    });
    log::info("the network refers the call to {}", invite_.uri);
    refer.respond(referrer_->response(refer.message(), 202));
    state_ = State::inviting;
    report(100, {});
    follow(leg);
}

void Transfer::follow(const Leg& leg) {
    const Flow flow = referrer_->flow();
    if (state_ != State::inviting || std::exchange(port_, flow.port.id) == flow.port.id) {
        return;
    }
    Message invite = invite_;
    invite.add("Route", "<sip:" + flow.remote.to_string() + ";lr>");
    if (const auto& registration = leg.line()->registration;
        registration && referrer_->introduction().named) {
        for (const std::string& route : registration->service_route()) {
            invite.add("Route", route);
        }
    }
    invitation_ = std::make_unique<Invitation>(context_, flow, std::move(invite),
                                               referrer_->introduction(), leg.line());
    if (plain_audio_) {
        invitation_->media().keep_to_plain_audio();
    }
    if (phone_ != nullptr) {
        stand_alone(*phone_);
    }
    is_heard_ = false;
    const auto sent = invitation_->send(
        &streams_,
        {.on_progress = [this](unsigned) { is_heard_ = true; },
         .on_answer = [this](auto answered) { on_answer(std::move(answered)); },
         .on_failure = [this](const auto& response) { fail(response ? response->status : 408); }});
    time_limit_.set(sent ? kTimeLimit : Duration());
}

void Transfer::stand_alone(MediaEnd& phone) {
    phone_ = &phone;
    phone.join(invitation_->media());
}

void Transfer::on_time_limit() {
    if (state_ != State::inviting) {
        stop();
    } else if (phone_ == nullptr || !is_heard_) {
        fail(408);
    }
}

void Transfer::stop() {
    state_ = State::over;
    time_limit_.clear();
    invitation_.reset();
    if (const auto former = std::move(former_)) {
        former->hang_up();
    }
}

void Transfer::on_answer(std::unique_ptr<Leg> leg) {
    state_ = State::reporting;
    invitation_.reset();
    time_limit_.set(kT2);
    former_ = handlers_.on_answer(std::move(leg));
    report(200, {[self = std::weak_ptr(self_)](const auto& response) {
               if (const auto transfer = self.lock();
                   transfer && (!response || !response->is_provisional())) {
                   (*transfer)->stop();
               }
           }});
}

void Transfer::fail(unsigned status) {
    log::warning("the transfer has failed with {}", status);
    stop();
    report(status, {});
    handlers_.on_failure();
}

void Transfer::report(unsigned status, Observer observer) {
    Message notice = referrer_->request("NOTIFY");
    notice.add("Event", fmt::format("refer;id={}", id_));
    notice.add("Subscription-State", status < 200
                                         ? fmt::format("active;expires={}", 2 * kTimeLimit.count())
                                         : "terminated;reason=noresource");
    notice.bodies = {{"message/sipfrag", fmt::format("SIP/2.0 {} {}\r\n", status,
                                                     response_to(notice, status).reason)}};
    Errand(context_.stack, referrer_, std::move(notice), std::move(observer)).detach();
}

}  // namespace hrpd_sos::gateway
