// A modelled SIP phone, with one call at a time.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <string>

#include "tests/simulation/device.h"

namespace hrpd_sos::simulation {

enum class Offer : std::uint8_t { audio, video, feedback, none };

/// How a phone differs from the kindest one.
struct Quirks {
    enum class Audio : std::uint8_t {
        as_named,
        /// GNOME Calls and baresip name the default route's address, and send from 127.0.0.1.
        from_loopback,
        /// It also sends from a second socket.
        from_another_port,
        /// It is on another host, behind a NAT that changes the port.
        behind_nat
    };

    Audio audio = Audio::as_named;
    /// Linphone adds its country's code, and desk phones the send key.
    std::string number = "112";
    /// GNOME Calls puts no quotes around it.
    std::string name;
    /// GNOME Calls says only 100 while it rings, and refuses a caller who is not USER@HOST.
    bool is_terse = false;
    /// Its requests have the To tag of the first response that had one.
    bool keeps_first_tag = false;
};

class Phone : public Peer {
public:
    enum class State : std::uint8_t { calling, talking, ended };

    struct Call {
        State state = State::calling;
        Dialog dialog;
        Voice voice;
        Message invite;
        /// Its INVITE has had a provisional response, or is no longer wanted.
        bool heard = false;
        bool given_up = false;
        /// Every repeat of the INVITE, or its response, has been lost.
        bool has_timed_out = false;
        /// The first final response, and when that and the end came.
        unsigned status = 0;
        std::string final_tag;
        TimePoint final_at;
        TimePoint ended_at;
        /// By the gateway's tags. Only the first answer of each counts (RFC 3261 13.2.1).
        std::map<std::string, std::string> answers;
        std::string ack_sdp;
        std::optional<gateway::Party> first_to;
        /// When the latest response to its INVITE came, and the longest wait for one.
        TimePoint heard_at;
        Duration longest_wait{};
        bool is_changing = false;
        unsigned offers_taken = 0;
    };

    Phone(World& its_world, Device& its_device, Offer offer, Quirks quirks);

    void dial();
    /// Sends the present session again, as a phone does to refresh it.
    void reinvite();
    void hang_up();
    /// Goes to another address, and says so by a re-INVITE in a call and by a REGISTER outside one.
    void move();

    /// The latest, which may be a call back.
    const Call& call() const { return *call_; }

private:
    void on_request(const Request& request) override;
    void take_invite(const Request& request);
    void take_response(Call& call, const Message& response);
    std::shared_ptr<Call> new_call();
    void settle_at(const IpAddress& host);
    void place(Voice& voice) const;
    gateway::Party account() const;
    std::string offer(Call& call) const;
    void end(Call& call);

    Offer offer_;
    Quirks quirks_;
    Path path_{Device::kGateway};
    unsigned moves_ = 0;
    std::shared_ptr<Call> call_;
};

}  // namespace hrpd_sos::simulation
