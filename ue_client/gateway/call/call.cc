#include "ue_client/gateway/call/call.h"

#include <algorithm>

#include "ue_client/gateway/media/negotiation.h"
#include "ue_client/gateway/sip/syntax.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

constexpr std::size_t kMaxUnansweredInfos = 32;
constexpr std::chrono::minutes kLongestSilence{2};
constexpr std::chrono::minutes kLongestQueue{60};
constexpr unsigned kMaxAlignments = 16;
constexpr Duration kAlignmentPause{2000};

bool is_dtmf(const Body& body) {
    return body.type == "application/dtmf-relay" || body.type == "application/dtmf";
}

}  // namespace

unsigned relayed_status(unsigned status) {
    constexpr std::array kNeedHeaders{401U, 405U, 407U, 420U, 421U, 422U, 423U};
    if (status == kSilence || status == 408) {
        return 500;
    }
    return status / 100 == 3 || std::ranges::count(kNeedHeaders, status) != 0 ? 403 : status;
}

Call::Call(const Context& context, std::unique_ptr<Leg> calling, Callback on_end)
    : context_(context),
      origin_(calling->side()),
      on_end_(std::move(on_end)),
      started_(context.now()) {
    install(std::move(calling));
}

TimePoint Call::dead_from() const {
    TimePoint last = started_;
    for (const auto& one : legs_) {
        last = one ? std::max(last, one->media().last_heard()) : last;
    }
    return last + (state_ == State::connected ? kLongestSilence : kLongestQueue);
}

void Call::follow_phone(const Flow& flow) {
    if (leg(Side::phone)) {
        leg(Side::phone)->follow(flow);
    }
}

void Call::on_phone_move() {
    if (caller_) {
        caller_->move_to(phone());
    }
}

void Call::ring() {
    if (state_ == State::setting_up) {
        leg(origin_)->progress(180, nullptr);
    }
}

void Call::listen_to(Invitation& invitation) {
    leg(origin_)->media().join(invitation.media());
}

void Call::take_progress(Invitation& invitation, unsigned status) {
    if (state_ == State::setting_up) {
        listen_to(invitation);
        early_dialog_ = invitation.early_dialog();
        leg(origin_)->progress(status, invitation.early_media());
    }
}

void Call::connect(std::unique_ptr<Leg> callee) {
    const Side side = callee->side();
    if (state_ != State::setting_up) {
        return callee->hang_up();
    }
    install(std::move(callee));
    state_ = State::connected;
    started_ = context_.now();
    if (!leg(origin_)->accept(leg(side)->media().theirs())) {
        return hang_up();
    }
    on_phone_move();
    watch_audio(Side::phone);
    watch_audio(Side::network);
    on_lines_changed();
}

void Call::refuse(unsigned status, const std::string& reason) {
    if (state_ == State::setting_up) {
        leg(origin_)->refuse(status, reason);
        hang_up();
    }
}

bool Call::refuse_unusable_offer() {
    if (offer() != nullptr && !leg(origin_)->media().can_reach_peer()) {
        log::warning("refused a call that offers no media that can be relayed");
        refuse(488, "No Media In Plain RTP");
    }
    return state_ == State::ended;
}

bool Call::is_named_by(std::string_view replaces) const {
    if (state_ != State::connected || leg(Side::network)->state() == Leg::State::ended) {
        return false;
    }
    const Dialog& dialog = *leg(Side::network)->dialog();
    return without_parameters(replaces) == dialog.call_id() &&
           parameter(replaces, "to-tag") == dialog.local().tag &&
           parameter(replaces, "from-tag") == dialog.remote_tag();
}

bool Call::is_from_p_cscf(const Request& request) const {
    const Line& line = *leg(Side::network)->line();
    return request->flow().port.id == line.port.id &&
           line.p_cscfs.contains(request->flow().remote.address);
}

void Call::take_replacement(std::unique_ptr<Leg> replacement) {
    const SessionDescription own = resumed(leg(Side::phone)->media().theirs());
    MediaEnd& media = replacement->media();
    const bool has_offer = replacement->offer() != nullptr;
    if (const auto answer = has_offer ? media.answer_for(own) : Body(); !answer) {
        log::warning("refused to replace a call: {}", answer.error().message);
        return replacement->refuse(488);
    }
    if (replacement->accept(has_offer ? SessionDescription(media.terms().told) : own)) {
        log::info("the network has replaced the call's dialog");
        if (transfer_) {
            transfer_->stop();
        }
        replace(std::move(replacement))->hang_up();
    }
}

void Call::on_lines_changed() {
    const auto& network = leg(Side::network);
    if (handover_) {
        return handover_->on_lines_changed();
    }
    if (state_ == State::ended || !network || network->line()->is_up()) {
        return;
    }
    if (state_ == State::setting_up) {
        // A call back cannot start again from here. The PSAP finds the new registration.
        return refuse(480);
    }
    handover_ = std::make_unique<Handover>(context_, *network, [this](bool moved) {
        handover_.reset();
        if (moved && transfer_) {
            transfer_->follow(*leg(Side::network));
        }
        if (moved) {
            return align(Side::phone, kMaxAlignments);
        }
        log::error("the call cannot go on from another address");
        hang_up();
    });
}

void Call::hang_up() {
    if (std::exchange(state_, State::ended) == State::ended) {
        return;
    }
    handover_.reset();
    aligner_.reset();
    for (auto& watch : watches_) {
        watch.reset();
    }
    if (transfer_) {
        transfer_->stop();
    }
    for (const auto& one : legs_) {
        if (one) {
            one->hang_up();
        }
    }
    on_end_();
}

std::unique_ptr<Leg> Call::install(std::unique_ptr<Leg> new_leg) {
    const Side side = new_leg->side();
    new_leg->report_to({.on_asked = [this, side] { relay_offer(side); },
                        .on_cancel =
                            [this, side] {
                                if (state_ == State::connected) {
                                    return leg(opposite(side))->cancel();
                                }
                                log::info("the caller has given up");
                                refuse(487);
                            },
                        .on_answer = [this, side] { relay_answer(side); },
                        .on_request =
                            [this](const Request& request) {
                                request->message().method == "INFO" ? relay_info(request)
                                                                    : take_refer(request);
                            },
                        .on_move = [this] { on_phone_move(); },
                        .on_end = [this, side] { on_leg_end(side); }});
    if (const auto& other = leg(opposite(side))) {
        other->media().join(new_leg->media());
    }
    auto old = std::exchange(legs_.at(static_cast<std::size_t>(side)), std::move(new_leg));
    if (old) {
        old->report_to({});
    }
    return old;
}

std::unique_ptr<Leg> Call::replace(std::unique_ptr<Leg> replacement) {
    handover_.reset();
    // Neither leg may be left waiting for the one that goes.
    leg(Side::network)->interrupt();
    if (leg(Side::phone)->state() != Leg::State::awaiting_answer) {
        leg(Side::phone)->interrupt();
    }
    auto old = install(std::move(replacement));
    watch_audio(Side::network);
    align(Side::phone, kMaxAlignments);
    on_lines_changed();
    return old;
}

void Call::watch_audio(Side side) {
    watches_.at(static_cast<std::size_t>(side))
        .emplace(context_.agenda(), side, leg(side)->media());
}

void Call::relay_offer(Side from) {
    Leg& asker = *leg(from);
    Leg& other = *leg(opposite(from));
    if (other.state() != Leg::State::idle || handover_) {
        return asker.refuse(491);
    }
    // Many phones lack UPDATE.
    const bool by_update =
        asker.request().method == "UPDATE" && other.dialog()->peer_takes_update();
    other.ask(by_update ? "UPDATE" : "INVITE", asker.offer(),
              [this, from](unsigned status) { relay_outcome(from, status); });
}

void Call::relay_outcome(Side from, unsigned status) {
    Leg& asker = *leg(from);
    Leg& other = *leg(opposite(from));
    const bool waits = asker.state() == Leg::State::asked;
    if (status != 200) {
        return waits ? asker.refuse(status == 481 ? 500 : relayed_status(status)) : void();
    }
    if (!waits || !asker.accept(other.media().theirs())) {
        other.interrupt();
        align(other.side(), kMaxAlignments);
    }
}

void Call::relay_answer(Side from) {
    Leg& other = *leg(opposite(from));
    if (other.state() == Leg::State::owing_answer) {
        other.complete(leg(from)->media().theirs());
    } else {
        align(other.side(), kMaxAlignments);
    }
}

void Call::relay_info(const Request& request) {
    const auto& bodies = request->message().bodies;
    const auto& other = leg(opposite(request->flow().side()));
    std::erase_if(infos_, [](const Request& info) { return info->is_answered(); });
    if (bodies.empty()) {
        request->respond(200);
    } else if (!is_dtmf(bodies.front())) {
        Message response = response_to(request->message(), 415);
        response.add("Accept", "application/dtmf-relay, application/dtmf");
        request->respond(std::move(response));
    } else if (const auto dialog = other ? other->dialog() : early_dialog_.lock();
               !dialog || infos_.size() == kMaxUnansweredInfos) {
        request->respond(500, "the other side is not ready for DTMF");
    } else {
        Message onward = dialog->request("INFO");
        onward.bodies = {bodies.front()};
        infos_.push_back(request);
        const auto answer = [request](const std::optional<Message>& response) {
            if (!response || !response->is_provisional()) {
                request->respond(relayed_status(response ? response->status : kSilence));
            }
        };
        Errand(context_.stack, dialog, std::move(onward), {answer}).detach();
    }
}

void Call::take_refer(const Request& request) {
    if (!is_from_p_cscf(request)) {
        log::warning("refused a REFER from {}, which is no P-CSCF of the call",
                     request->flow().remote.to_string());
        return request->respond(403);
    }
    if (state_ != State::connected || handover_ ||
        (transfer_ && transfer_->state() == Transfer::State::inviting)) {
        return request->respond(491);
    }
    if (transfer_) {
        transfer_->stop();
    }
    transfer_ = std::make_unique<Transfer>(
        context_, *leg(Side::network), *request, leg(Side::phone)->media().theirs(),
        Transfer::Handlers{.on_answer = [this](auto bridge) { return replace(std::move(bridge)); },
                           .on_failure =
                               [this] {
                                   if (leg(Side::network)->state() == Leg::State::ended) {
                                       hang_up();
                                   }
                               }});
}

void Call::on_leg_end(Side side) {
    // A PSAP may leave as soon as its REFER has been accepted.
    if (side == Side::phone || !transfer_ || transfer_->state() != Transfer::State::inviting) {
        return hang_up();
    }
    transfer_->stand_alone(leg(Side::phone)->media());
}

void Call::align(Side side, unsigned tries_left) {
    Leg& told = *leg(side);
    const MediaEnd::Terms& terms = told.media().terms();
    const SessionDescription& now = leg(opposite(side))->media().theirs();
    if (state_ != State::connected || tries_left == 0 ||
        still_holds(narrowed(terms.told, terms.theirs), now)) {
        return;
    }
    const auto try_again = [this, side, tries_left] {
        aligner_ = std::make_unique<Alarm>(
            context_.agenda(), [this, side, tries_left] { align(side, tries_left - 1); });
        aligner_->set(kAlignmentPause);
    };
    if (told.state() != Leg::State::idle) {
        return try_again();
    }
    told.ask("INVITE", &now, [try_again](unsigned status) {
        if (status == 491 || status == 500) {
            try_again();
        }
    });
}

}  // namespace hrpd_sos::gateway
