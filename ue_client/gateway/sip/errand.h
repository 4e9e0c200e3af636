// A request in a dialog, sent again for as long as its refusals say how to mend it.
#pragma once

#include <memory>

#include "ue_client/gateway/sip/dialog.h"
#include "ue_client/gateway/sip/stack.h"

namespace hrpd_sos::gateway {

/// It answers a challenge, takes the longer time that a 422 or a 423 asks for, and renumbers a BYE
/// that has come out of order. The observer sees such a refusal as a 100. Letting go of an errand
/// abandons its request.
class Errand {
public:
    Errand() = default;
    Errand(Stack& stack, std::shared_ptr<Dialog> dialog, Message request, Observer observer);
    Errand(Errand&&) noexcept = default;
    Errand& operator=(Errand&& other) noexcept {
        state_.swap(other.state_);
        return *this;
    }
    ~Errand();

    /// As it was last sent.
    const Message& request() const;
    /// See ClientTransaction.
    void cancel();
    /// Lets it run to its end.
    void detach() { state_.reset(); }

private:
    struct State;

    std::shared_ptr<State> state_;
};

/// Ends the dialog that a 2xx has made against our wish (RFC 3261 13.2.2.4).
void turn_down(Stack& stack, const Dialog& dialog, const Message& invite);
/// The same, if nothing is known but the 2xx.
void turn_down(Stack& stack, const Message& acceptance, const Flow& flow);

}  // namespace hrpd_sos::gateway
