#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "common/boot_time.h"
#include "common/bytes.h"
#include "common/ip_address.h"
#include "common/rate_limit.h"
#include "common/vendor_options.h"
#include "ue_client/discovery/answer.h"
#include "ue_client/discovery/inform.h"
#include "ue_client/discovery/random.h"

namespace hrpd_sos {

/// Whether a DHCPv6 request waits the random delay of RFC 8415 18.2.6.
enum class Start : std::uint8_t { delayed, at_once };

/// Keeps one address's DHCP answer current, for as long as the address lives.
///
/// It works in rounds. A round asks in the two length forms by turns until someone replies, asks
/// in the other form if that reply was damaged or had no Carrier-ID, and then rests until the next
/// round. Replies count early in the rest too, so a slow second server is still heard.
class Exchange {
public:
    /// `inherited` is an answer to show until this exchange has its own.
    Exchange(Client client, Random random, std::optional<Answer> inherited = {});

    /// Begins a round. The answer so far stays until a new one replaces it.
    void start(TimePoint now, Start start);
    /// Skips the back-off. A round under way goes on, so its replies still count.
    void hurry(TimePoint now);
    /// Begins a round in which no reply to an earlier request counts. The answer so far is in
    /// doubt until a new one replaces it.
    void suspect_move(TimePoint now);
    /// The same for a weaker sign: the doubt begins only if the answer is slow to come.
    void check_for_move(TimePoint now);
    /// The modem says that this carrier serves the UE. The data session may follow only a moment
    /// later, so for a while an answer with another carrier is asked for again.
    void expect(TimePoint now, const CarrierId& carrier);
    /// Forgets the answer, while the round that is under way goes on.
    void drop_answer(TimePoint now);

    /// Does what is due, and returns a request to send if one is.
    std::optional<Bytes> poll(TimePoint now, RateLimit& limit);

    /// Returns false if the message is not for this exchange. With `trusted_servers` empty, every
    /// server is trusted.
    bool on_message(TimePoint now, ByteView message, const IpAddress& sender,
                    const std::vector<IpPrefix>& trusted_servers);

    /// When poll() next has work.
    Deadline deadline() const { return earlier(next_step_, earlier(hold_until_, doubt_at_)); }

    const std::optional<Answer>& answer() const { return answer_; }
    bool inherited() const { return inherited_; }
    bool in_doubt() const { return in_doubt_ || disputed_; }
    /// True from the start of a round until it rests.
    bool asking() const { return phase_ != Phase::resting; }
    /// Requests sent in this phase of the round.
    unsigned tries() const { return tries_; }
    /// The last reply of this round that was ignored, and why; empty if there was none.
    const std::string& objection() const { return objection_; }

private:
    enum class Phase : std::uint8_t { asking_by_turns, asking_other_form, resting };

    /// This round's request in one length form.
    struct Transaction {
        std::optional<TransactionId> id;
        TimePoint first_sent;
        bool answered = false;
    };

    struct Expectation {
        CarrierId carrier;
        TimePoint since;
    };

    Family family() const { return client_.address.family(); }
    Transaction& transaction(LengthForm form) {
        return transactions_.at(static_cast<std::size_t>(form));
    }
    void begin_round();
    void begin_phase(Phase phase, Deadline first_step);
    Duration next_timeout();
    void take(TimePoint now, const Answer& reply);
    void object_to(const IpAddress& server, const std::string& why);
    void publish();
    void advance(TimePoint now);
    void rest(TimePoint now);

    Client client_;
    Random random_;

    Phase phase_ = Phase::resting;
    Deadline next_step_;
    std::array<Transaction, 2> transactions_;
    LengthForm next_form_ = LengthForm::spec;
    bool other_form_begun_ = false;
    /// Both forms have been answered, or the second has had all its tries.
    bool both_forms_done_ = false;
    TimePoint listen_until_;
    unsigned tries_ = 0;
    Duration timeout_{};
    Duration max_timeout6_;
    Duration partial_rest_;

    std::optional<Answer> answer_;
    bool inherited_;
    bool in_doubt_ = false;
    /// A damaged reply has named another carrier. It cannot replace the answer, but casts doubt.
    bool disputed_ = false;
    Deadline doubt_at_;
    /// The next round is one that expect() has brought forward.
    bool rechecking_ = false;
    std::optional<Expectation> expected_;
    /// What this round has gathered. It is held back while an earlier round's answer is better.
    std::optional<Answer> gathered_;
    bool published_ = false;
    /// What was published was not damaged, so the earlier round's server is no longer waited for.
    bool decided_ = false;
    Deadline hold_until_;
    std::string objection_;
};

}  // namespace hrpd_sos
