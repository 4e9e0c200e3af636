// What all calls share.
#pragma once

#include <chrono>
#include <functional>

#include "ue_client/gateway/call/lines.h"

namespace hrpd_sos::gateway {

struct Context {
    Host& host;
    Stack& stack;
    Lines& lines;

    Agenda& agenda() const { return stack.agenda; }
    TimePoint now() const { return stack.agenda.now(); }
};

/// A NAT or a firewall forgets an idle flow, and a proxy closes an idle connection. The far end's
/// answer or its BYE would then not get through.
class KeepAlive {
public:
    /// Linux tracks a UDP flow for 30 s.
    static constexpr std::chrono::seconds kPause{25};

    KeepAlive(Stack& stack, const std::shared_ptr<Dialog>& dialog)
        : alarm_(stack.agenda, [this, &stack, dialog] {
              stack.wire.send(dialog->flow(), kKeepAlive);
              alarm_.set(kPause);
          }) {
        if (dialog->flow().side() == Side::network) {
            alarm_.set(kPause);
        }
    }

    void stop() { alarm_.clear(); }

private:
    Alarm alarm_;
};

}  // namespace hrpd_sos::gateway
