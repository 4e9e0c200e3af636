#include "ue_client/discovery/exchange.h"

#include <algorithm>
#include <utility>

#include "ue_client/discovery/settings.h"

namespace hrpd_sos {
namespace {

using namespace std::chrono_literals;

// RFC 2131 4.1.
constexpr Duration kFirstTimeout4 = 4s;
constexpr Duration kJitter4 = 1s;
constexpr unsigned kDoublings4 = 4;

// RFC 8415 7.6, 21.23 and 21.25. DHCPv4 has no refresh time, and takes the same default.
constexpr Duration kMaxDelay6 = 1s;
constexpr Duration kFirstTimeout6 = 1s;
constexpr Duration kMaxTimeout6 = 3600s;
constexpr Duration kLowestMaxTimeout6 = 60s;
constexpr Duration kHighestMaxTimeout6 = 86400s;
constexpr Duration kDefaultRefresh = 86400s;
constexpr Duration kMinRefresh = 600s;
constexpr std::chrono::seconds kNeverRefresh(0xffffffff);

/// A server that answered one form may ignore the other, so that phase has an end.
constexpr unsigned kMaxOtherFormTries = 3;

/// While DHCP and the modem name different carriers, the rest doubles from the first to the second.
constexpr Duration kFirstRecheck = 2s;
constexpr Duration kLongestRecheck = 64s;

/// Time for a sleeping radio to wake and bring a reply.
constexpr Duration kDoubtAfter = 3s;

/// The complete answer may have been lost, so a partial one is asked again, less and less often.
constexpr Duration kFirstPartialRest = 30s;
constexpr Duration kLongestPartialRest = 3600s;

/// How long the server whose answer we hold gets to repeat it before another's replaces it.
constexpr Duration kHoldComplete = 1s;
constexpr Duration kHoldPartial = 15s;

/// How long after a request a reply counts. Were it the whole rest, a host that never saw the
/// request would have time to try every DHCPv6 transaction id.
constexpr Duration kReplyWindow = 120s;

LengthForm other(LengthForm form) {
    return form == LengthForm::spec ? LengthForm::rfc : LengthForm::spec;
}

Duration up_to(Duration most, const Random& random) {
    return Duration(random() % (most.count() + 1));
}

Duration plus_or_minus(Duration most, const Random& random) {
    return up_to(2 * most, random) - most;
}

}  // namespace

Exchange::Exchange(Client client, Random random, std::optional<Answer> inherited)
    : client_(std::move(client)),
      random_(std::move(random)),
      max_timeout6_(kMaxTimeout6),
      partial_rest_(kFirstPartialRest),
      answer_(std::move(inherited)),
      inherited_(answer_.has_value()) {}

void Exchange::start(TimePoint now, Start start) {
    // An unanswered request is still good: a new id would lose the reply that is on its way.
    const bool unanswered = phase_ == Phase::asking_by_turns && !gathered_;
    // Nor may starts in quick succession hold a new server's answer back for ever.
    const bool about_to_publish = hold_until_ && gathered_ && gathered_->whole();
    if (!unanswered && !about_to_publish) {
        begin_round();
    }
    const bool wait = start == Start::delayed && family() == Family::ipv6;
    begin_phase(Phase::asking_by_turns, wait ? now + up_to(kMaxDelay6, random_) : now);
}

void Exchange::hurry(TimePoint now) {
    partial_rest_ = kFirstPartialRest;
    if (phase_ == Phase::resting) {
        start(now, Start::at_once);
    } else if (phase_ == Phase::asking_by_turns) {
        begin_phase(Phase::asking_by_turns, now);
    } else {
        next_step_ = now;
    }
}

void Exchange::suspect_move(TimePoint now) {
    in_doubt_ = answer_.has_value();
    partial_rest_ = kFirstPartialRest;
    max_timeout6_ = kMaxTimeout6;
    begin_round();
    begin_phase(Phase::asking_by_turns, now);
}

void Exchange::check_for_move(TimePoint now) {
    const bool was_in_doubt = in_doubt_;
    suspect_move(now);
    in_doubt_ = was_in_doubt;
    doubt_at_ = earlier(doubt_at_, now + kDoubtAfter);
}

void Exchange::expect(TimePoint now, const CarrierId& carrier) {
    expected_ = {carrier, now};
}

void Exchange::begin_round() {
    transactions_ = {};
    next_form_ = LengthForm::spec;
    other_form_begun_ = false;
    both_forms_done_ = false;
    gathered_.reset();
    hold_until_.reset();
    published_ = false;
    decided_ = false;
    objection_.clear();
}

void Exchange::begin_phase(Phase phase, Deadline first_step) {
    phase_ = phase;
    next_step_ = first_step;
    tries_ = 0;
}

std::optional<Bytes> Exchange::poll(TimePoint now, RateLimit& limit) {
    if (is_due(hold_until_, now)) {
        publish();
        advance(now);
    }
    if (is_due(doubt_at_, now)) {
        doubt_at_.reset();
        in_doubt_ = answer_.has_value();
    }
    if (phase_ == Phase::resting && is_due(next_step_, now)) {
        if (rechecking_) {
            check_for_move(now);
        } else {
            start(now, Start::delayed);
        }
    }
    if (!is_due(next_step_, now)) {
        return std::nullopt;
    }
    if (phase_ == Phase::asking_other_form && tries_ == kMaxOtherFormTries) {
        both_forms_done_ = true;
        if (published_) {
            rest(now);
            return std::nullopt;
        }
        // The hold is still on, and the better server may yet answer.
        next_form_ = other(next_form_);
        begin_phase(Phase::asking_by_turns, now);
    }
    if (!limit.take(now)) {
        next_step_ = limit.available();
        return std::nullopt;
    }
    timeout_ = next_timeout();
    next_step_ = now + timeout_;
    listen_until_ = now + kReplyWindow;
    ++tries_;
    const LengthForm form = next_form_;
    if (phase_ == Phase::asking_by_turns) {
        next_form_ = other(form);
    }
    Transaction& asked = transaction(form);
    if (!asked.id) {
        asked = {make_transaction_id(family(), random_), now};
    }
    return encode_request(client_, asked.id.value(), form, now - asked.first_sent);
}

Duration Exchange::next_timeout() {
    if (family() == Family::ipv4) {
        return kFirstTimeout4 * (1U << std::min(tries_, kDoublings4)) +
               plus_or_minus(kJitter4, random_);
    }
    // RFC 8415 15.
    const Duration timeout = tries_ == 0
                                 ? kFirstTimeout6 + plus_or_minus(kFirstTimeout6 / 10, random_)
                                 : 2 * timeout_ + plus_or_minus(timeout_ / 10, random_);
    return timeout <= max_timeout6_ ? timeout
                                    : max_timeout6_ + plus_or_minus(max_timeout6_ / 10, random_);
}

bool Exchange::on_message(TimePoint now, ByteView message, const IpAddress& sender,
                          const std::vector<IpPrefix>& trusted_servers) {
    const auto id = peek_transaction_id(family(), message);
    const LengthForm form =
        id == transaction(LengthForm::spec).id ? LengthForm::spec : LengthForm::rfc;
    if (!id || id != transaction(form).id || now > listen_until_) {
        return false;
    }
    const auto reply = decode_reply(client_, message, sender);
    if (!reply) {
        object_to(sender, reply.error().message);
        return true;
    }
    if (!is_trusted(reply->server, trusted_servers)) {
        object_to(reply->server, "it is not in trusted_servers");
        return true;
    }
    // RFC 8415 18.2.10: this counts even in a Reply that reports a failure.
    if (const auto most = reply->max_retransmission_time;
        most && *most >= kLowestMaxTimeout6 && *most <= kHighestMaxTimeout6) {
        max_timeout6_ = *most;
    }
    if (reply->status_code != 0) {
        object_to(reply->server, "it has status code " + std::to_string(reply->status_code));
        return true;
    }
    transaction(form).answered = true;
    both_forms_done_ = both_forms_done_ || transaction(other(form)).answered;
    take(now, *reply);
    advance(now);
    return true;
}

void Exchange::object_to(const IpAddress& server, const std::string& why) {
    objection_ = "ignored a reply from " + server.to_string() + ": " + why;
}

void Exchange::take(TimePoint now, const Answer& reply) {
    const bool same_server =
        answer_ && answer_->server == reply.server && answer_->server_duid == reply.server_duid;
    const bool renews = !decided_ && same_server && reply.whole();
    gathered_ = gathered_ && !renews ? combine(*gathered_, reply) : reply;
    if (reply.carrier && reply.carrier != gathered_->carrier) {
        object_to(reply.server, "its Carrier-ID " + reply.carrier->to_string() + " disagrees");
    }

    const bool last_word = (reply.carrier || both_forms_done_) && !reply.damaged();
    // After a move, the server that gave the old answer is not there to be waited for.
    const bool ends_doubt =
        (in_doubt_ || doubt_at_) && answer_ &&
        (!reply.p_cscf.empty() || (reply.carrier && reply.carrier != answer_->carrier));
    const bool improves = !answer_ || (gathered_->complete() && !answer_->complete()) ||
                          (answer_->p_cscf.empty() && !gathered_->p_cscf.empty());
    if (decided_ || improves || ends_doubt || (same_server && last_word) || gathered_->damaged()) {
        publish();
    } else {
        hold_until_ =
            earlier(hold_until_, now + (gathered_->complete() ? kHoldComplete : kHoldPartial));
    }
}

void Exchange::drop_answer(TimePoint now) {
    inherited_ = false;
    answer_.reset();
    in_doubt_ = false;
    disputed_ = false;
    published_ = false;
    if (hold_until_) {
        hold_until_ = now;
    }
}

void Exchange::publish() {
    const Answer& news = gathered_.value();
    answer_ = answer_ ? update(*answer_, news, in_doubt_ || doubt_at_) : news;
    // A carrier that is only kept from before says nothing of where the UE is now.
    if (news.carrier || !answer_->carrier) {
        disputed_ = news.carrier != answer_->carrier && answer_->carrier->is_assigned();
        inherited_ = false;
        in_doubt_ = false;
        doubt_at_.reset();
    }
    published_ = true;
    decided_ = decided_ || !news.damaged();
    hold_until_.reset();
}

void Exchange::advance(TimePoint now) {
    // After damage, the other form is the second try, and the damage may be in one form alone.
    const bool suffices = gathered_ && gathered_->carrier && !gathered_->damaged();
    if (!suffices && !other_form_begun_) {
        other_form_begun_ = true;
        next_form_ = transaction(LengthForm::spec).answered ? LengthForm::rfc : LengthForm::spec;
        begin_phase(Phase::asking_other_form, now);
    } else if (published_ && (suffices || both_forms_done_) && (asking() || gathered_->whole())) {
        rest(now);
    }
}

void Exchange::rest(TimePoint now) {
    const Answer& answer = answer_.value();
    Deadline next_round;
    if (answer.refresh_time != kNeverRefresh) {
        next_round =
            now + std::max<Duration>(answer.refresh_time ? *answer.refresh_time : kDefaultRefresh,
                                     kMinRefresh);
    }
    if (gathered_ && gathered_->whole()) {
        partial_rest_ = kFirstPartialRest;
    } else {
        next_round = earlier(next_round, now + partial_rest_);
        partial_rest_ = std::min(2 * partial_rest_, kLongestPartialRest);
    }
    rechecking_ = expected_ && answer.carrier != expected_->carrier &&
                  now - expected_->since <= kLongestRecheck;
    if (expected_ && rechecking_) {
        next_round = earlier(next_round, now + std::max(kFirstRecheck, now - expected_->since));
    }
    begin_phase(Phase::resting, next_round);
}

}  // namespace hrpd_sos
