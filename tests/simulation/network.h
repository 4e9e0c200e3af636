// A modelled operator: its P-CSCFs, its registrar and its PSAPs.
#pragma once

#include <cstdint>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tests/simulation/device.h"

namespace hrpd_sos::simulation {

enum class Health : std::uint8_t {
    good,
    silent,
    closed,
    /// It refuses every INVITE with 403, or with 500.
    refusing,
    failing,
    /// It says 100 Trying, and 408 half a minute later.
    stuck,
    /// Its PSAP answers with audio that cannot be used.
    mute
};

/// How an operator differs from the kindest one.
struct Habits {
    std::vector<Health> p_cscfs{Health::good};
    Reception tcp = Reception::takes;
    bool says_trying = true;

    Duration registrar_delay{};
    bool refuses_registration = false;
    /// The status for an anonymous call, for one with a location, and for one with video or
    /// feedback. 0 takes the call.
    unsigned to_anonymous = 0;
    unsigned to_location = 0;
    unsigned to_extra_media = 0;
    /// The status for a caller whom the P-CSCF does not know on that flow.
    unsigned to_unregistered = 403;
    /// Each request of a named caller but ACK and CANCEL is challenged.
    bool challenges = false;
    /// Until then each INVITE gets 503 with Retry-After.
    Duration overloaded_for{};
    Duration longest_pause = 1min;

    /// It insists on 100rel, and its 200 has no SDP.
    bool reliable = false;
    /// With that, an UPDATE moves the audio before the answer.
    bool updates_early = false;
    /// Another fork plays a tone, or answers too.
    bool forks_to_tone = false;
    bool answers_twice = false;
    /// Nothing means a queue without end.
    std::optional<Duration> rings_for = 1s;
    /// "uac", "uas" or "" for no timer. It is 90 s, and the PSAP never refreshes.
    std::string refresher;
    bool takes_update = false;
    std::string bridge_codec = "0";
    Duration bridge_rings_for = 1s;
};

class Network : public Peer {
public:
    enum class State : std::uint8_t { ringing, talking, ended };

    struct Call {
        State state = State::ringing;
        Dialog dialog;
        Voice voice;
        /// Null if the PSAP has made the call.
        Request invite;
        bool is_acknowledged = false;
        bool is_changing = false;
        std::uint32_t far_sequence = 0;
        TimePoint refreshed_at;
        /// The state of a transfer, from the latest NOTIFY.
        std::string report;
    };

    static IpAddress p_cscf(std::size_t index);

    Network(World& its_world, Device& its_device, Habits habits);

    /// It is away for that long, and forgets its registrations and the calls that ring.
    void restart(std::size_t index, Duration outage, Reception meanwhile);
    /// Later requests must have this in P-Access-Network-Info.
    void expect_sector(unsigned number);

    /// These act on the call that is talking, if there is one.
    void move_audio();
    void refer(bool hangs_up_at_once);
    void replace(bool with_offer);
    void hang_up();
    /// To the registered Contact. False if there is none.
    bool call_back();

    /// Null if there is none.
    Call* talking();
    std::size_t count(State state) const;
    /// Whether the latest emergency call has come with the caller's identity.
    bool knows_caller() const { return knows_caller_; }
    /// Every call that a PSAP has had.
    const std::list<Call>& calls() const { return calls_; }

    void receive(const std::string& text, const Path& path) override;

private:
    void on_request(const Request& request) override;
    void transmit(Path& path, const std::string& text) override;
    Reception reception(std::size_t index, Transport transport) const;
    bool challenge(const Request& request);
    void take_register(const Request& request);
    std::optional<Message> refusal_of(const Request& invite);

    // psap.cc has the rest.
    void take_invite(const Request& invite);
    Call& add_call(Dialog dialog, const std::string& codec);
    std::string reply_sdp(Call& call, const Message& request);
    void ring(Call& call);
    void update_early(Call& call);
    void queue(Call& call);
    void answer(Call& call);
    void take_in_dialog(Call& call, const Request& request);
    void take_change(Call& call, const Request& request);
    void watch_session(Call& call);
    void invite(Call& call, Message request);
    void end(Call& call);

    Habits habits_;
    TimePoint started_;
    struct Outage {
        TimePoint until;
        Reception meanwhile = Reception::refuses;
    };
    std::map<IpAddress, Outage> outages_;
    /// By P-CSCF, and the latest of all.
    std::map<IpAddress, Path> registered_;
    std::optional<Path> binding_;
    bool knows_caller_ = false;
    std::string sector_;
    TimePoint sector_from_;
    std::list<Call> calls_;
    std::uint16_t next_port_ = 6000;
};

}  // namespace hrpd_sos::simulation
