// All that the gateway's core needs of the machine that it runs on.
#pragma once

#include <functional>
#include <string>

#include "ue_client/gateway/media/media_end.h"
#include "ue_client/gateway/plan/step.h"
#include "ue_client/gateway/sip/stack.h"

namespace hrpd_sos::gateway {

class Host : public Wire, public MediaWire {
public:
    using OnStep = std::function<void(const Result<PlannedStep>&)>;

    virtual Result<Origin> origin_on(const std::string& interface, const IpAddress& address) = 0;
    virtual Result<Port> open_port(const Origin& origin) = 0;
    virtual void close_port(const Port& port) = 0;
    /// False while the port's link or address is gone.
    virtual bool is_usable(const Port& port) = 0;

    /// The answer comes once, by way of Switchboard::run(), unless the claim has been let go.
    [[nodiscard]] virtual Claim ask(const Question& question, OnStep on_step) = 0;
    /// Changes come to Switchboard::on_access_network() for as long as the claim is kept.
    [[nodiscard]] virtual Claim follow_access_network() = 0;
};

}  // namespace hrpd_sos::gateway
