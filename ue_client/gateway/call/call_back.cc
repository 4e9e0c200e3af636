#include "ue_client/gateway/call/call_back.h"

#include <algorithm>

#include "ue_client/gateway/sip/syntax.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

/// GNOME Calls refuses any caller but sip:USER@HOST, so another URI becomes the user of one.
Party caller_for(const Phone& phone, const Party& psap) {
    Address address = Address::parse(psap.text);
    const Uri uri = Uri::parse(address.uri);
    const std::string_view name = equal_ignoring_case(uri.scheme, "tel")
                                      ? without_parameters(address.uri.substr(4))
                                      : (uri.is_sip() ? uri.host : address.uri);
    const std::string made =
        fmt::format("sip:{}@{}", escaped(name), phone.flow.port.endpoint().to_string());
    if (uri.user.empty()) {
        address.uri = made;
    }
    return {address.without_parameters()};
}

}  // namespace

CallBack::CallBack(const Context& context, Call& call, Message invite, std::vector<Phone> places)
    : context_(context),
      call_(call),
      invite_(std::move(invite)),
      places_(std::move(places)),
      patience_(context.agenda(), [this] { ring_the_rest(); }) {
    if (call_.refuse_unusable_offer()) {
        return;
    }
    const Phone likeliest = places_.front();
    places_.erase(places_.begin());
    // It may have sent from a socket that it has closed. But the gateway must not call itself.
    if (const auto named = likeliest.at_contact();
        named && (named->flow.remote.port != named->flow.port.number ||
                  !context_.host.is_own(named->flow.remote.address))) {
        places_.push_back(*named);
    }
    ring(likeliest);
    patience_.set(open_.empty() ? Duration() : kT1);
}

void CallBack::ring_the_rest() {
    patience_.clear();
    for (const Phone& phone : std::exchange(places_, {})) {
        ring(phone);
    }
    give_up_if_over(false);
}

void CallBack::ring(const Phone& phone) {
    Message onward{.uri = phone.contact_uri,
                   .from = caller_for(phone, invite_.from),
                   .to = {'<' + phone.account + '>'}};
    log::info("a call back from {} rings the phone at {}", Address::parse(invite_.from.text).uri,
              phone.flow.remote.to_string());
    // RFC 7090 4. It lets a PBX pass over "do not disturb".
    if (invite_.lists("Priority", "psap-callback")) {
        onward.add("Priority", "psap-callback");
    }
    Ringing& ringing = open_.emplace_back();
    const auto sent =
        ringing.invitation.emplace(context_, phone.flow, onward, Introduction(), nullptr)
            .send(
                call_.offer(),
                {.on_progress = [this, &ringing](unsigned status) { on_progress(ringing, status); },
                 .on_answer =
                     [this](auto leg) {
                         patience_.clear();
                         open_.clear();
                         call_.connect(std::move(leg));
                     },
                 .on_failure = [this,
                                &ringing](const auto& response) { on_failure(ringing, response); },
                 .on_unreachable = [this, &ringing] { on_failure(ringing, std::nullopt); }});
    if (!sent) {
        log::error("cannot ring the phone: {}", sent.error().message);
        open_.pop_back();
    }
}

void CallBack::on_progress(Ringing& ringing, unsigned status) {
    patience_.clear();
    const bool was_heard = std::exchange(ringing.is_heard, true);
    if (status > 100) {
        call_.take_progress(*ringing.invitation, status);
    } else if (!was_heard) {
        // GNOME Calls says nothing more while it rings.
        call_.ring();
    }
}

void CallBack::on_failure(const Ringing& ringing, const std::optional<Message>& response) {
    // The phone has been found, and is busy, has declined or has rung in vain.
    const bool is_final = response && (response->status == 486 || response->status >= 600 ||
                                       (ringing.is_heard && response->status == 480));
    open_.remove_if([&](const Ringing& one) { return &one == &ringing; });
    refusal_ = response ? relayed_status(response->status) : refusal_;
    is_final ? give_up_if_over(true) : ring_the_rest();
}

void CallBack::give_up_if_over(bool is_final) {
    if (open_.empty() || (is_final && std::ranges::none_of(open_, &Ringing::is_heard))) {
        log::warning("the phone has not taken the call back");
        call_.refuse(refusal_);
    }
}

}  // namespace hrpd_sos::gateway
