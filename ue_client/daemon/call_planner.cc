#include "ue_client/daemon/call_planner.h"

#include <nlohmann/json.hpp>

#include "common/text.h"
#include "ue_client/api/json/plan_json.h"
#include "ue_client/api/json/tried_json.h"
#include "ue_client/os/log.h"

namespace hrpd_sos {

CallPlanner::CallPlanner(EventLoop& loop, MethodTable& methods, StateFile& state_file,
                         const CallSettings& settings, const ActionSettings& action_settings,
                         DiscoveryKeeper& discovery, const NumberStore& numbers)
    : methods_(methods),
      settings_(settings),
      status_(discovery.status()),
      numbers_(numbers),
      session_(methods, state_file, status_, [this] { preparer_.on_access_report(); }),
      preparer_(loop, action_settings, discovery, session_),
      location_(methods, settings.location) {
    session_.on_new_subnet([&discovery] { discovery.discoverer().suspect_move(); });
    std::vector<Parameter> parameters{{"dialled"},
                                      {"ecall"},
                                      {"registered", Parameter::Type::boolean},
                                      {"extra_media", Parameter::Type::boolean},
                                      {"elapsed", Parameter::Type::number},
                                      {"tried", Parameter::Type::list}};
    methods.add({.name = "org.hrpdsos.Ue.Plan",
                 .parameters = parameters,
                 .handler = [this](const Call& call, const Respond& respond) {
                     const auto request = read_request(call);
                     respond(request
                                 ? Result<Json>(reply(*request, call.caller, Effort::by_the_rules))
                                 : request.error());
                 }});
    parameters.push_back({"timeout", Parameter::Type::number});
    methods.add(
        {.name = "org.hrpdsos.Ue.Prepare",
         .allowed = Caller::trusted,
         .parameters = parameters,
         .handler = [this](const Call& call, const Respond& respond) { prepare(call, respond); }});
}

void CallPlanner::on_status_change() {
    session_.on_status_change();
    preparer_.on_status_change();
}

Result<Classification> CallPlanner::what_is_called(const Call& call) const {
    const auto dialled = call.text("dialled");
    const auto ecall = call.text("ecall");
    if (dialled.has_value() == ecall.has_value()) {
        return Error{R"(give one of "dialled" and "ecall")"};
    }
    if (dialled) {
        return classify(numbers_, *dialled);
    }
    const std::string trigger = to_lower(trim(ecall.value_or("")));
    if (trigger != "manual" && trigger != "automatic") {
        return Error{"ecall: " + quote(trigger) + " is neither manual nor automatic"};
    }
    return classify_ecall(trigger == "manual" ? Category::ecall_manual : Category::ecall_automatic);
}

Result<CallRequest> CallPlanner::read_request(const Call& call) const {
    auto called = what_is_called(call);
    if (!called) {
        return called.error();
    }
    CallRequest request{*std::move(called), call.parameters.value("registered", true),
                        call.parameters.value("extra_media", false)};
    if (const auto given = call.parameters.find("elapsed"); given != call.parameters.end()) {
        if (*given < 0) {
            return Error{"elapsed: must not be negative"};
        }
        request.elapsed = duration_of(given->get<double>());
    }
    if (const auto given = call.parameters.find("tried"); given != call.parameters.end()) {
        auto tried = read_tried(*given);
        if (!tried) {
            return tried.error();
        }
        request.tried = *std::move(tried);
    }
    return follow_alternative_service(std::move(request));
}

Plan CallPlanner::plan(const CallRequest& request, Caller caller, Effort effort) {
    const bool trusted = caller == Caller::trusted;
    Plan made = make_plan(request,
                          {status_, session_.session(), settings_.identity, settings_.timers,
                           trusted ? location_.current() : nullptr},
                          effort);
    if (made.meid && !trusted) {
        made.meid.reset();
        made.warnings.push_back("the MEID is for root and members of the group " +
                                methods_.trusted_group());
    }
    return made;
}

void CallPlanner::check_kernel_route(Plan& plan) {
    const auto& route = plan.routing.route;
    const Target* hop = plan.next_hop();
    // A link-local address has no route apart from its interface.
    if (!route || hop == nullptr || hop->address.is_link_local()) {
        return;
    }
    const auto used = kernel_routes_.interface_for(route->source, hop->address);
    if (!used || *used == route->interface) {
        return;
    }
    const std::string way =
        fmt::format("from {} to {}", route->source.to_string(), hop->address.to_string());
    plan.warnings.push_back(
        used->empty()
            ? fmt::format("the kernel has no route {}; add one by {}", way, route->interface)
            : fmt::format("the kernel would send {} by {}; bind to the interface {}", way, *used,
                          route->interface));
}

Json CallPlanner::reply(const CallRequest& request, Caller caller, Effort effort,
                        const std::vector<std::string>& problems) {
    std::optional<Plan> made;
    if (request.needs_plan()) {
        made = plan(request, caller, effort);
        check_kernel_route(*made);
        made->warnings.insert(made->warnings.end(), problems.begin(), problems.end());
    }
    return plan_json(request.called, made);
}

// Before its first step, a call has waited for all that could be had. It waits again only if it
// has no hop left: its link may have dropped, or DHCP may be about to answer.
bool CallPlanner::must_prepare(const CallRequest& request) {
    if (!request.needs_plan() || request.tried.size() == kMaxTried) {
        return false;
    }
    return !request.has_begun() || plan(request, Caller::trusted, Effort::last_resort).exhausted;
}

void CallPlanner::prepare(const Call& call, const Respond& respond) {
    const auto request = read_request(call);
    if (!request) {
        return respond(request.error());
    }
    Duration timeout = preparer_.default_timeout();
    if (const auto given = call.parameters.find("timeout"); given != call.parameters.end()) {
        const std::chrono::duration<double> seconds(given->get<double>());
        if (seconds.count() <= 0 || seconds > kLongestPreparation) {
            return respond(Error{fmt::format("timeout: must be above 0 and up to {} seconds",
                                             kLongestPreparation.count())});
        }
        timeout = std::chrono::ceil<Duration>(seconds);
    }
    const auto answer = [this, request = *request, caller = call.caller,
                         respond](const std::vector<std::string>& problems) {
        respond(reply(request, caller, Effort::last_resort, problems));
    };
    if (!must_prepare(*request)) {
        return answer({});
    }
    log::info("preparing a call to {}", request->called.service.urn.to_string());
    const auto nai = request->called.is_test() ? EmergencyNai::forbidden : EmergencyNai::allowed;
    if (const auto waiting = preparer_.prepare(timeout, nai, answer); !waiting) {
        answer({waiting.error().message});
    }
}

}  // namespace hrpd_sos
