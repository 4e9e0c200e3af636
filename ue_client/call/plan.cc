#include "ue_client/call/plan.h"

#include <algorithm>

namespace hrpd_sos {
namespace {

template <typename T>
void move_to_front(std::vector<T>& list, std::size_t index) {
    const auto item = list.begin() + static_cast<std::ptrdiff_t>(index);
    std::rotate(list.begin(), item, item + 1);
}

/// TS 24.229 5.1.6.2: only a UE that is registered at home does without an emergency registration.
Registration first_registration(const CallRequest& request, Roaming roaming, bool emergency_nai) {
    if (emergency_nai) {
        return Registration::none;
    }
    return roaming == Roaming::home && request.registered ? Registration::normal
                                                          : Registration::emergency;
}

void add_step(Plan& plan, const CallRequest& request, const Device& device, Effort effort) {
    std::vector<Route> routes = usable_routes(device.status, device.session, effort);
    plan.routing.need = need_of(routes, device.status, device.session.access());
    auto step = next_step(routes,
                          {plan.registration, device.location != nullptr, request.has_extra_media,
                           request.elapsed, request.tried},
                          device.timers);
    if (step) {
        Route& route = plan.routing.route.emplace(std::move(routes.at(step->place.route)));
        move_to_front(route.p_cscf, step->place.p_cscf);
        move_to_front(route.p_cscf.front().targets, step->place.target);
        if (route.through_home_agent && !plan.routing.need) {
            plan.routing.need = Need::simple_ip;
        }
        plan.registration = step->registration;
        plan.timers.response = step->timeout;
        plan.plain_audio = step->plain_audio;
        plan.round = step->round;
        plan.delay = step->delay;
        plan.standby = std::move(step->standby);
        plan.location = step->with_location ? device.location : nullptr;
    } else if (request.has_begun() || !routes.empty()) {
        plan.exhausted = true;
        plan.routing.need = plan.routing.need.value_or(Need::p_cscf);
    } else {
        plan.routing = choose_route(device.status, device.session, effort);
        plan.location = device.location;
    }
}

void add_identity(Plan& plan, const std::optional<PublicIdentity>& identity) {
    if (plan.registration == Registration::none) {
        // RFC 3261 8.1.1.3.
        plan.headers.emplace_back("From", R"("Anonymous" <sip:anonymous@anonymous.invalid>)");
        return;
    }
    if (!identity) {
        return;
    }
    // A tel: URI cannot be registered (RFC 3261 10.2), but a PSAP can call it back.
    if (plan.registration == Registration::emergency && !identity->is_tel()) {
        plan.public_identity = identity;
        plan.headers.emplace_back("From", '<' + identity->uri() + '>');
    }
    if (plan.public_identity || identity->is_tel()) {
        plan.headers.emplace_back("P-Preferred-Identity", '<' + identity->uri() + '>');
    }
}

void add_headers(Plan& plan, const Device& device) {
    plan.headers.reserve(5);
    plan.headers.emplace_back("To", '<' + plan.request_uri + '>');
    add_identity(plan, device.identity.emergency_public_identity);
    if (const auto& route = plan.routing.route; route && !route->p_cscf.empty()) {
        plan.headers.emplace_back("Route", '<' + route_uri(route->p_cscf.front().host) + '>');
    }
    plan.headers.emplace_back("P-Access-Network-Info", access_network_info(device.session));
}

void add_warnings(Plan& plan, const Device& device) {
    auto& warnings = plan.warnings;
    if (!device.session.state().sector) {
        warnings.emplace_back("no sector is known, so P-Access-Network-Info has no Sector ID");
    }
    if (!plan.meid) {
        warnings.emplace_back("no MEID is known, so there is no +sip.instance");
    }
    if (device.status.roaming == Roaming::unknown && plan.registration == Registration::emergency) {
        warnings.push_back("planned as if roaming: " + device.status.reason);
    }
    if (plan.routing.route && plan.routing.route->fallback) {
        warnings.emplace_back("DHCP gave no usable P-CSCF, so these are the configured fallback");
    }
    if (plan.routing.route && plan.routing.route->in_doubt) {
        warnings.emplace_back(
            "the UE may have changed network, and DHCP has not answered since, so this P-CSCF may "
            "be the old network's");
    }
    if (plan.routing.route && plan.routing.route->through_home_agent) {
        warnings.emplace_back(
            "this is a Mobile IP home address, and the call may not reach a local PSAP");
    }
}

}  // namespace

const Target* Plan::next_hop() const {
    const auto& route = routing.route;
    return route && has_targets(route->p_cscf) ? &route->p_cscf.front().targets.front() : nullptr;
}

std::string access_network_info(const Session& session) {
    const auto& sector = session.state().sector;
    return "3GPP2-1X-HRPD" + (sector ? ";ci-3gpp2=" + sector->cell_id() : "");
}

Plan make_plan(const CallRequest& request, const Device& device, Effort effort) {
    const bool lacks_credentials = device.session.access() != Access::normal;
    Plan plan{.uses_emergency_nai = lacks_credentials && !request.called.is_test(),
              .meid = device.identity.meid ? device.identity.meid : device.session.state().meid,
              .request_uri = request.called.service.urn.to_string(),
              .timers = device.timers};
    plan.registration = first_registration(request, device.status.roaming, plan.uses_emergency_nai);
    if (lacks_credentials && request.called.is_test()) {
        plan.routing.need = Need::simple_ip;
        plan.exhausted = request.has_begun();
        plan.warnings.emplace_back(
            "a test call needs ordinary access, and never uses the emergency NAI");
    } else {
        add_step(plan, request, device, request.has_begun() ? Effort::last_resort : effort);
    }
    add_headers(plan, device);
    add_warnings(plan, device);
    return plan;
}

}  // namespace hrpd_sos
