#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/text.h"
#include "ue_client/call/preparation.h"
#include "ue_client/cli/commands.h"
#include "ue_client/cli/daemon_call.h"
#include "ue_client/cli/number_view.h"
#include "ue_client/cli/status_view.h"
#include "ue_client/cli/timeout_option.h"

namespace hrpd_sos {
namespace {

std::string format_plan(const Json& plan) {
    Table rows = classification_rows(plan);
    if (plan.at("request_uri").is_null()) {
        return format_table(rows);
    }
    // A daemon that has not been restarted since an upgrade lacks the newer members.
    if (plan.value("exhausted", false)) {
        rows.push_back({"Ready", "no, no step is left; needs " + cell(plan.at("needs"))});
        return format_table(rows);
    }
    rows.push_back(
        {"Ready", plan.at("ready") == true ? "yes" : "no, needs " + cell(plan.at("needs"))});
    rows.push_back({"Interface", cell(plan.at("interface"))});
    rows.push_back({"Source address", cell(plan.at("source_address"))});
    for (const Json& p_cscf : plan.at("p_cscf")) {
        rows.push_back({"P-CSCF", format_p_cscf(p_cscf) +
                                      (p_cscf.at("fallback") == true ? " (fallback)" : "")});
    }
    if (const Json& hop = plan.at("next_hop"); !hop.is_null() && plan.contains("timeout")) {
        rows.push_back({"Next hop", fmt::format("{} port {} over {}", cell(hop.at("address")),
                                                cell(hop.at("port")), cell(hop.at("transport")))});
        rows.push_back({"Timeout", fmt::format("{:g} s for a response, {:g} s to register or ring",
                                               plan.at("timeout").get<double>(),
                                               plan.at("setup_timeout").get<double>())});
    }
    if (plan.value("round", 0) > 0) {
        rows.push_back({"Round", fmt::format("{}, after a pause of {:g} s", cell(plan.at("round")),
                                             plan.at("delay").get<double>())});
    }
    if (plan.value("plain_audio", false)) {
        rows.push_back({"Media", "plain audio only"});
    }
    rows.push_back({"Registration", cell(plan.at("registration"))});
    if (const Json& nai = plan.at("nai"); !nai.is_null()) {
        rows.push_back(
            {"NAI", fmt::format("{} (PDSN), {} (A12)", cell(nai.at("pdsn")), cell(nai.at("a12")))});
    }
    rows.push_back({"Request-URI", cell(plan.at("request_uri"))});
    for (const auto& header : plan.at("headers").items()) {
        rows.push_back({header.key(), cell(header.value())});
    }
    if (const std::string contact = cell(plan.at("contact_parameters")); !contact.empty()) {
        rows.push_back({"Contact ends with", contact});
    }
    if (!plan.value("location", Json()).is_null()) {
        rows.push_back({"Location", "known; --json shows it"});
    }
    for (const Json& warning : plan.at("warnings")) {
        rows.push_back({"Warning", cell(warning)});
    }
    return format_table(rows);
}

/// Each --tried is one entry, or a list of them.
Result<Json> tried_option(const Arguments& arguments) {
    Json tried = Json::array();
    for (const std::string& text : arguments.values("--tried")) {
        const bool is_list = trim(text).starts_with('[');
        const auto parsed = parse_json_object(is_list ? R"({"":)" + text + '}' : text);
        if (!parsed) {
            return Error{"--tried: " + quote(text) + " is not a JSON object, or a list of them"};
        }
        for (const Json& entry : is_list ? parsed->front() : Json::array({*parsed})) {
            tried.push_back(entry);
        }
    }
    return tried;
}

ExitCode show_plan(const Arguments& arguments, const DaemonCall& call, Json parameters) {
    if (arguments.has("DIALLED") == arguments.has("--ecall")) {
        return fail({"give either DIALLED or --ecall"});
    }
    if (const auto dialled = arguments.value("DIALLED")) {
        parameters["dialled"] = *dialled;
    } else {
        parameters["ecall"] = arguments.value("--ecall").value_or("");
    }
    if (arguments.has("--unregistered")) {
        parameters["registered"] = false;
    }
    if (arguments.has("--extra-media")) {
        parameters["extra_media"] = true;
    }
    if (const auto text = arguments.value("--elapsed")) {
        const auto seconds = parse_unsigned(trim(*text));
        if (!seconds) {
            return fail({"--elapsed: " + quote(*text) + " is not a whole number of seconds"});
        }
        parameters["elapsed"] = *seconds;
    }
    if (arguments.has("--tried")) {
        auto tried = tried_option(arguments);
        if (!tried) {
            return fail(tried.error());
        }
        parameters["tried"] = *std::move(tried);
    }
    return call_daemon(arguments, call, parameters, [&](const Json& plan) {
        print_result(arguments, plan, format_plan);
        return plan.at("ready") == true ? ExitCode::yes : ExitCode::no;
    });
}

ExitCode prepare(const Arguments& arguments) {
    const auto timeout = timeout_option(arguments, kLongestPreparation);
    if (!timeout) {
        return fail(timeout.error());
    }
    Json parameters;
    if (*timeout) {
        parameters["timeout"] = std::chrono::duration<double>(**timeout).count();
    }
    return show_plan(arguments,
                     {.method = "org.hrpdsos.Ue.Prepare",
                      .timeout = timeout->value_or(kLongestPreparation) + kCallTimeout},
                     std::move(parameters));
}

std::vector<Argument> call_arguments() {
    return {{"DIALLED", "", "A dial string, a tel: or sip: URI, or an sos URN"},
            {"--ecall",
             "",
             "An eCall, in place of DIALLED",
             Argument::Kind::optional,
             {"manual", "automatic"}},
            {"--unregistered", "", "The client has no ordinary registration", Argument::Kind::flag},
            {"--extra-media", "", "The client would offer video, text or RTP feedback",
             Argument::Kind::flag},
            {"--elapsed", "SECONDS", "The time since the caller dialled; allows further rounds"},
            {"--tried", "JSON", "A step that has failed, or a list of them; may be repeated",
             Argument::Kind::repeated}};
}

}  // namespace

Command plan_command() {
    return {.name = "plan",
            .help = "Say how to place an emergency call, from what is known now",
            .arguments = call_arguments(),
            .run = [](const Arguments& arguments) {
                return show_plan(arguments, {.method = "org.hrpdsos.Ue.Plan"}, Json());
            }};
}

Command prepare_command() {
    Command command{.name = "prepare",
                    .help = "Bring up what an emergency call needs, then say how to place it",
                    .arguments = call_arguments(),
                    .run = prepare};
    command.arguments.push_back(
        {"--timeout", "SECONDS", "The longest wait (default: the daemon's prepare_timeout)"});
    return command;
}

}  // namespace hrpd_sos
