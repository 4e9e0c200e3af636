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
        TimePoint final_at;
        TimePoint ended_at;
        /// By the gateway's tags. Only the first answer of each counts (RFC 3261 13.2.1).
        std::map<std::string, std::string> answers;
        std::string ack_sdp;
        bool is_changing = false;
        unsigned offers_taken = 0;
    };

    Phone(World& its_world, Device& its_device, Offer offer);

    void dial();
    /// Sends the present session again, as a phone does to refresh it.
    void reinvite();
    void hang_up();

    /// The latest, which may be a call back.
    const Call& call() const { return *call_; }

private:
    void on_request(const Request& request) override;
    void take_invite(const Request& request);
    void take_response(Call& call, const Message& response);
    std::shared_ptr<Call> new_call();
    std::string offer(Call& call) const;
    void end(Call& call);

    Offer offer_;
    Path path_{Device::kGateway, {address("127.0.0.2"), 5070}};
    std::shared_ptr<Call> call_;
};

}  // namespace hrpd_sos::simulation
