#include "tests/simulation/daemon.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "ue_client/api/json/plan_json.h"
#include "ue_client/api/json/tried_json.h"

namespace hrpd_sos::simulation {

Daemon::Daemon(std::vector<IpAddress> p_cscfs, bool has_identity, bool has_location)
    : p_cscfs_(std::move(p_cscfs)), identity_{.meid = *Meid::parse("A04B0D5602A7E3")} {
    if (has_identity) {
        identity_.emergency_public_identity = *PublicIdentity::parse("sip:sos.user@example.net");
    }
    if (has_location) {
        location_ = describe_location(*Position::make(10.5, 20.5, 30), LocationSource::configured,
                                      std::nullopt, 1);
    }
    set_sector(1);
}

void Daemon::set_address(std::optional<IpAddress> address) {
    status_.links.clear();
    if (address) {
        LinkStatus& link = status_.links.emplace_back(
            LinkStatus{.interface = "ppp0", .state = LinkState::ready, .address = *address});
        for (const IpAddress& host : p_cscfs_) {
            link.p_cscf.push_back(
                {host, {{host, kSipPort, Transport::udp}, {host, kSipPort, Transport::tcp}}});
        }
    }
}

void Daemon::set_sector(unsigned number) {
    session_.set_sector(*Sector::parse(fmt::format("{:032x}", number), 104));
}

Result<gateway::PlannedStep> Daemon::answer(const gateway::Question& question) const {
    static const NumberStore kNumbers;
    const Json parameters = question.parameters();
    auto tried = read_tried(parameters.at("tried"));
    if (!tried) {
        return tried.error();
    }
    const CallRequest request =
        follow_alternative_service({classify(kNumbers, question.dialled), false,
                                    question.has_extra_media, question.elapsed, *std::move(tried)});
    std::optional<Plan> plan;
    if (request.needs_plan()) {
        plan = make_plan(
            request,
            {status_, session_, identity_, CallTimers(), location_ ? &*location_ : nullptr},
            Effort::last_resort);
    }
    return gateway::PlannedStep::from_plan(plan_json(request.called, plan));
}

}  // namespace hrpd_sos::simulation
