#include "ue_client/gateway/call/switchboard.h"

#include <algorithm>

#include "ue_client/gateway/sip/syntax.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

void answer_other_method(ServerTransaction& request) {
    Message response = refusal_of_method(request.message(), request.flow().side());
    if (response.method == "OPTIONS") {
        response.status = 200;
        response.reason = "OK";
    }
    request.respond(std::move(response));
}

void refuse_call(ServerTransaction& invite, unsigned status, const std::string& why) {
    log::warning("refused a call from {}: {}", invite.flow().remote.to_string(), why);
    invite.respond(status, why);
}

}  // namespace

Switchboard::Switchboard(Host& host)
    : stack_(host, {.on_request = [this](const Request& request) { on_request(request); },
                    .on_stray_acceptance =
                        [this](const Message& response, const Flow& flow) {
                            turn_down(stack_, response, flow);
                        }}),
      lines_(host, stack_, [this] { on_lines_changed(); }),
      context_{host, stack_, lines_},
      callers_(stack_.agenda, host),
      sweeper_(stack_.agenda, [this] {
          calls_.remove_if(
              [](const Entry& one) { return one.call->state() == Call::State::ended; });
      }) {}

void Switchboard::run(TimePoint now, const Callback& event) {
    stack_.agenda.set_time(now);
    notify(event);
    stack_.agenda.ring_due_alarms();
}

void Switchboard::on_broken(const Flow& flow) {
    lines_.on_broken(flow);
    stack_.on_broken(flow);
}

void Switchboard::on_access_network(std::string access_network_info) {
    stack_.access_network_info = std::move(access_network_info);
    lines_.check();
}

void Switchboard::hang_up() {
    for (const Entry& entry : calls_) {
        entry.call->hang_up();
    }
}

void Switchboard::retire(Callback on_due) {
    using enum Retirement::Activity;
    const auto activity = [this] {
        const auto between_calls = lines_.is_empty() ? none : awaits_call_back;
        return calls_.empty() ? between_calls : has_call;
    };
    if (!retirement_) {
        retirement_.emplace(stack_.agenda, activity, std::move(on_due));
    }
}

void Switchboard::on_request(const Request& request) {
    const Message& message = request->message();
    if (message.method == "BYE" || (!message.to.tag.empty() && message.method != "REGISTER")) {
        request->respond(481);
    } else if (request->flow().side() == Side::phone) {
        on_phone_request(request);
    } else {
        on_network_request(request);
    }
}

void Switchboard::on_phone_request(const Request& request) {
    if (request->message().method == "INVITE") {
        dial(request);
    } else if (request->message().method != "REGISTER") {
        answer_other_method(*request);
    } else if (const Binding binding = accept_registration(*request); binding == Binding::made) {
        follow(Phone::sender_of(*request));
    } else if (binding == Binding::ended) {
        callers_.note_leaving(Phone::sender_of(*request));
    }
}

void Switchboard::on_network_request(const Request& request) {
    const Message& message = request->message();
    const Line* line = lines_.reached_by_p_cscf(request->flow());
    if (line == nullptr || !line->has_called()) {
        log::warning("refused {} from {}, which is no P-CSCF of a recent emergency call",
                     message.method, request->flow().remote.to_string());
        request->respond(403);
    } else if (message.method != "INVITE") {
        answer_other_method(*request);
    } else if (!message.value("Replaces").empty()) {
        replace_call(request, *line);
    } else {
        call_back(request, *line);
    }
}

void Switchboard::dial(const Request& invite) {
    if (const IpAddress& own = invite->flow().port.origin.address;
        own.family() == Family::ipv6 && own.is_link_local()) {
        // No media could be sent, so the PSAP would answer a call that is gone.
        return refuse_call(*invite, 403, "call an address of the gateway that is not link-local");
    }
    auto leg = leg_for(invite);
    if (!leg) {
        return;
    }
    Entry& entry = add_call(std::move(leg));
    Call& call = *entry.call;
    entry.dialler = std::make_unique<Dialler>(
        context_, call, dialled_in(invite->message().uri), [this, &call, invite] {
            make_room(*invite) ? call.set_caller(callers_.lease(call.phone())) : call.hang_up();
        });
    limit_waiting_calls();
}

// RFC 3891 3.
void Switchboard::replace_call(const Request& invite, const Line& line) {
    const std::string_view replaces = invite->message().value("Replaces");
    const auto found = std::ranges::find_if(
        calls_, [&](const Entry& entry) { return entry.call->is_named_by(replaces); });
    if (found == calls_.end()) {
        refuse_call(*invite, 481, "it replaces no answered call");
    } else if (!found->call->is_from_p_cscf(invite)) {
        refuse_call(*invite, 403, "it is from no P-CSCF of the call that it would replace");
    } else if (parameter(replaces, "early-only")) {
        refuse_call(*invite, 486, "the call has been answered");
    } else if (auto leg = leg_for(invite, &line, found->call->caller())) {
        found->call->take_replacement(std::move(leg));
    }
}

void Switchboard::call_back(const Request& invite, const Line& line) {
    const CallerLease caller = callers_.meant_by(invite->message());
    if (!caller) {
        return refuse_call(*invite, 480, "no phone has called lately");
    }
    if (auto leg = leg_for(invite, &line, caller.get()); leg && make_room(*invite)) {
        Entry& entry = add_call(std::move(leg));
        entry.call->set_caller(caller);
        entry.call_back =
            std::make_unique<CallBack>(context_, *entry.call, invite->message(), caller->places());
    }
}

void Switchboard::follow(const Phone& phone) {
    if (const Caller* caller = callers_.follow(phone)) {
        for (const Entry& entry : calls_) {
            if (entry.call->caller() == caller) {
                entry.call->follow_phone(phone.flow);
            }
        }
    }
}

void Switchboard::on_lines_changed() {
    for (const Entry& entry : calls_) {
        if (entry.dialler && entry.call->state() == Call::State::setting_up) {
            entry.dialler->on_lines_changed();
        }
        entry.call->on_lines_changed();
    }
}

// A Require header is not checked: the call is likelier to work without the extension than after
// a refusal.
std::unique_ptr<Leg> Switchboard::leg_for(const Request& invite, const Line* line,
                                          const Caller* caller) {
    auto offer = sdp_in(invite->message());
    if (!offer) {
        refuse_call(*invite, 400, offer.error().message);
        return nullptr;
    }
    Introduction introduction = line != nullptr ? line->introduction : Introduction();
    introduction.mark = caller != nullptr ? caller->mark() : "";
    return std::make_unique<Leg>(context_, invite, *std::move(offer), std::move(introduction),
                                 line != nullptr ? lines_.use(*line) : nullptr);
}

Switchboard::Entry& Switchboard::add_call(std::unique_ptr<Leg> leg) {
    return calls_.emplace_back(
        Entry{std::make_unique<Call>(context_, std::move(leg), [this] { sweeper_.set(); })});
}

void Switchboard::limit_waiting_calls() {
    std::vector<const Entry*> waiting;
    for (const Entry& entry : calls_) {
        if (entry.call->state() != Call::State::ended && entry.call->caller() == nullptr) {
            waiting.push_back(&entry);
        }
    }
    if (waiting.size() > kMaxWaiting) {
        log::warning("refused one of more than {} calls that wait for hrpd-sosd", kMaxWaiting);
        std::ranges::max(waiting, {}, [](const Entry* one) {
            return one->dialler->doubt();
        })->call->refuse(503, "No Plan From hrpd-sosd");
    }
}

bool Switchboard::make_room(ServerTransaction& invite) {
    std::vector<Call*> placed;
    for (const Entry& entry : calls_) {
        if (entry.call->state() != Call::State::ended && entry.call->caller() != nullptr) {
            placed.push_back(entry.call.get());
        }
    }
    if (placed.size() < kMaxCalls) {
        return true;
    }
    Call& quietest = *std::ranges::min(placed, {}, &Call::dead_from);
    if (context_.now() < quietest.dead_from()) {
        refuse_call(invite, 503, fmt::format("there are {} calls already", kMaxCalls));
        return false;
    }
    log::warning("ending a call that has no media, to make room for a new one");
    quietest.hang_up();
    return true;
}

}  // namespace hrpd_sos::gateway
