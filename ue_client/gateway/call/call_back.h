// Rings a caller for a PSAP, at each place where the phone may be.
#pragma once

#include <list>
#include <optional>
#include <vector>

#include "ue_client/gateway/call/call.h"

namespace hrpd_sos::gateway {

/// If the first place is silent or wrong, all others ring, and the first to answer is taken.
class CallBack {
public:
    CallBack(const Context& context, Call& call, Message invite, std::vector<Phone> places);

private:
    struct Ringing {
        std::optional<Invitation> invitation;
        bool is_heard = false;
    };

    void ring_the_rest();
    void ring(const Phone& phone);
    void give_up_if_over(bool is_final);
    void on_progress(Ringing& ringing, unsigned status);
    void on_failure(const Ringing& ringing, const std::optional<Message>& response);

    Context context_;
    Call& call_;
    Message invite_;
    /// Those that have not been tried.
    std::vector<Phone> places_;
    std::list<Ringing> open_;
    /// What the PSAP gets if nobody answers.
    unsigned refusal_ = 480;
    Alarm patience_;
};

}  // namespace hrpd_sos::gateway
