// The library's entry points. No exception passes them.

#include <cc/command_interpreter.h>
#include <hooks/hooks.h>
#include <hooks/hooks_manager.h>
#include <hooks/server_hooks.h>

#include <stdexcept>

#include "common/text.h"
#include "kea_hook/counters.h"
#include "kea_hook/elements.h"
#include "kea_hook/log.h"
#include "kea_hook/origin.h"
#include "kea_hook/responder.h"
#include "kea_hook/rules/client_classes.h"
#include "kea_hook/rules/library_list.h"
#include "kea_hook/rules/lookup.h"

namespace hrpd_sos::hook {
namespace {

using isc::hooks::CalloutHandle;
using isc::hooks::LibraryHandle;

struct Hook {
    explicit Hook(Parameters parameters)
        : rules(std::move(parameters)), responder(make_responder(rules)) {}

    const RuleTable rules;
    const std::unique_ptr<const Responder> responder;
    /// Whether Kea's own P-CSCF is asked for as soon as a request arrives.
    bool requests_on_arrival = false;
};

// Needs no lock: Kea stops its packet threads while it is configured, and unloads libraries.
std::unique_ptr<Hook> loaded;

template <void (Responder::*step)(CalloutHandle&) const>
int packet_callout(CalloutHandle& handle) {
    try {
        (*loaded->responder.*step)(handle);
    } catch (const std::exception& exception) {
        count(Counter::errors);
        log_packet_error(exception.what());
    }
    return 0;
}

int on_arrival(CalloutHandle& handle) {
    return loaded->requests_on_arrival
               ? packet_callout<&Responder::repair_and_request_p_cscf>(handle)
               : packet_callout<&Responder::repair>(handle);
}

/// Such as "pkt4_send", from "pkt" and "send".
std::string hook_point(const std::string& subject, const std::string& event) {
    return subject + (loaded->rules.parameters().family == Family::ipv4 ? "4_" : "6_") + event;
}

/// A class must see the request list as the client sent it, so where one may look, the P-CSCF is
/// asked for at a later hook point. Only there, since each hook point costs Kea more time for a
/// packet than all of our own work. The rest of the configuration is not known to load().
int on_configured(CalloutHandle& handle) {
    try {
        isc::data::ConstElementPtr server;
        handle.getArgument("json_config", server);
        Value relevant{.kind = Value::Kind::map};  // the whole may hold a million reservations
        for (const char* key : kKeysAboutClasses) {
            if (const isc::data::ConstElementPtr member = server->get(key)) {
                relevant.add(key, from_element(member));
            }
        }
        if (loaded->requests_on_arrival && may_test_requests(relevant)) {
            // Our own handle is good only within load(). Kea drops this one's callouts with ours.
            isc::hooks::HooksManager::postCalloutsLibraryHandle().registerCallout(
                hook_point("pkt", "receive"), packet_callout<&Responder::request_p_cscf>);
            loaded->requests_on_arrival = false;
        }
        return 0;
    } catch (const std::exception& exception) {
        Findings findings;
        findings.warning({}, "client-classes", "not examined: " + printable(exception.what()));
        log_findings(findings);
        return 1;
    }
}

template <Result<Value> (*run)(const RuleTable&, const Value&)>
int command_callout(CalloutHandle& handle) {
    namespace config = isc::config;
    isc::data::ConstElementPtr response;
    try {
        isc::data::ConstElementPtr command;
        isc::data::ConstElementPtr arguments;
        handle.getArgument("command", command);
        config::parseCommand(arguments, command);
        const Result<Value> result = run(loaded->rules, from_element(arguments));
        response = result
                       ? config::createAnswer(config::CONTROL_RESULT_SUCCESS, to_element(*result))
                       : config::createAnswer(config::CONTROL_RESULT_ERROR, result.error().message);
    } catch (const std::exception& exception) {
        response = config::createAnswer(config::CONTROL_RESULT_ERROR, exception.what());
    }
    handle.setArgument("response", response);
    return 0;
}

Result<Value> get_rules(const RuleTable& rules, const Value& /*arguments*/) {
    return to_value(rules.parameters());
}

Result<Value> look_up_client(const RuleTable& rules, const Value& arguments) {
    return look_up(rules, arguments, locate);
}

/// Told by the hook points that the server has, which holds even if its program was renamed.
Family server_family() {
    const isc::hooks::ServerHooks& points = isc::hooks::ServerHooks::getServerHooks();
    if (points.findIndex("pkt4_send") >= 0) {
        return Family::ipv4;
    }
    if (points.findIndex("pkt6_send") >= 0) {
        return Family::ipv6;
    }
    throw std::runtime_error("the library is for kea-dhcp4 and kea-dhcp6 only");
}

void register_callouts(LibraryHandle& library) {
    library.registerCallout(hook_point("buffer", "receive"), on_arrival);
    library.registerCallout(hook_point("pkt", "send"), packet_callout<&Responder::answer>);
    if (loaded->rules.has_subnets()) {
        library.registerCallout(hook_point("subnet", "select"),
                                packet_callout<&Responder::note_subnet>);
    }
    // With a P-CSCF at the top level every rule has one, and Kea's own is never needed.
    if (loaded->rules.parameters().top_level.p_cscf.empty()) {
        loaded->requests_on_arrival = true;
        library.registerCallout(hook_point("dhcp", "srv_configured"), on_configured);
    }
    library.registerCommandCallout("hrpd-sos-get", command_callout<get_rules>);
    library.registerCommandCallout("hrpd-sos-lookup", command_callout<look_up_client>);
}

void start(LibraryHandle& library) {
    Findings findings;
    check_library_list(Value::of_strings(isc::hooks::HooksManager::getLibraryNames()).children,
                       findings);
    std::optional<Parameters> parameters =
        read_parameters(server_family(), from_element(library.getParameters()), findings);
    log_findings(findings);
    if (!parameters || findings.errors() != 0) {
        throw std::runtime_error("errors in its configuration: " +
                                 std::to_string(findings.errors()));
    }
    loaded = std::make_unique<Hook>(*std::move(parameters));
    const Parameters& in_force = loaded->rules.parameters();
    create_counters();
    register_callouts(library);
    log_loaded("version " HRPD_SOS_VERSION ", carrier-id " +
               in_force.top_level.carrier.to_string() +
               ", rules in networks: " + std::to_string(in_force.networks.size()));
}

}  // namespace
}  // namespace hrpd_sos::hook

#pragma GCC visibility push(default)
extern "C" {

int version() {
    return KEA_HOOKS_VERSION;
}

int multi_threading_compatible() {
    return 1;
}

int load(isc::hooks::LibraryHandle& library) {
    try {
        hrpd_sos::hook::start(library);
        return 0;
    } catch (const std::exception& exception) {
        hrpd_sos::hook::log_load_failed(exception.what());
        return 1;
    }
}

int unload() {
    if (hrpd_sos::hook::loaded) {
        hrpd_sos::hook::loaded.reset();
        hrpd_sos::hook::log_unloaded();
    }
    return 0;
}

}  // extern "C"
#pragma GCC visibility pop
