#include "ue_client/gateway/call/call_back.h"

#include <algorithm>

#include "common/text.h"
#include "ue_client/gateway/sip/syntax.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

/// GNOME Calls refuses a caller whose URI is not sip:USER@HOST, so any other becomes the user of
/// one.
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
      patience_(context.agenda(), [this] { ring_next(); }) {
    if (!call_.refuse_unusable_offer()) {
        ring_next();
    }
}

void CallBack::ring_next() {
    if (places_.empty()) {
        return;
    }
    const Phone phone = places_.front();
    places_.erase(places_.begin());
    patience_.set(kT1);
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
        on_failure(ringing, std::nullopt);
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
    open_.remove_if([&](const Ringing& one) { return &one == &ringing; });
    refusal_ = response ? relayed_status(response->status) : refusal_;
    if (std::ranges::any_of(open_, &Ringing::is_heard)) {
        return;
    }
    // The phone has been found, and is busy or has declined.
    const bool is_final = response && (response->status == 486 || response->status >= 600);
    if (is_final || (open_.empty() && places_.empty())) {
        log::warning("the phone has not taken the call back");
        return call_.refuse(refusal_);
    }
    ring_next();
}

}  // namespace hrpd_sos::gateway
