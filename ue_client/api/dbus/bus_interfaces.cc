#include "ue_client/api/dbus/bus_interfaces.h"

#include <algorithm>

#include <nlohmann/json.hpp>

namespace hrpd_sos {
namespace {

/// For a method that takes nothing, responds at once and cannot fail.
Json result_of(const MethodTable& methods, const char* method) {
    Json result;
    methods.dispatch(method, Json::object(), Caller::anyone,
                     [&](const Result<Json>& outcome) { result = *outcome; });
    return result;
}

std::string carrier_text(const Json& carrier) {
    return carrier.is_null()
               ? ""
               : carrier.at("mcc").get<std::string>() + '-' + carrier.at("mnc").get<std::string>();
}

Json distinct_uris(const Json& links) {
    Json uris = Json::array();
    for (const Json& link : links) {
        for (const Json& p_cscf : link.at("p_cscf")) {
            if (std::find(uris.begin(), uris.end(), p_cscf.at("uri")) == uris.end()) {
                uris.push_back(p_cscf.at("uri"));
            }
        }
    }
    return uris;
}

Json urns_by_number(const Json& numbers) {
    Json urns = Json::object();
    for (const Json& entry : numbers) {
        urns[entry.at("number").get<std::string>()] = entry.at("urn");
    }
    return urns;
}

}  // namespace

const std::vector<BusInterface>& bus_interfaces() {
    static const std::vector<BusInterface> interfaces{
        {.name = "org.hrpdsos.Ue1",
         .methods =
             {
                 {"GetStatus", "org.hrpdsos.Ue.GetStatus", "", {}, "status"},
                 {"GetAccessNetwork", "org.hrpdsos.Ue.GetAccessNetwork", "", {}, "network"},
                 {"GetNumbers", "org.hrpdsos.Ue.GetNumbers", "", {}, "numbers"},
                 {"Classify", "org.hrpdsos.Ue.Classify", "s", {"dialled"}, "classification"},
                 {"Plan", "org.hrpdsos.Ue.Plan", "s", {"dialled"}, "plan"},
                 {"PlanEcall", "org.hrpdsos.Ue.Plan", "s", {"ecall"}, "plan"},
                 {"Prepare", "org.hrpdsos.Ue.Prepare", "s", {"dialled"}, "plan"},
                 {"PrepareEcall", "org.hrpdsos.Ue.Prepare", "s", {"ecall"}, "plan"},
                 {"PlanStep", "org.hrpdsos.Ue.Plan", "a{sv}", {kOptionsArgument}, "plan"},
                 {"PrepareStep", "org.hrpdsos.Ue.Prepare", "a{sv}", {kOptionsArgument}, "plan"},
                 {"Refresh", "org.hrpdsos.Ue.Refresh"},
             },
         .properties =
             {
                 {"CarrierId", "s"},
                 {"Roaming", "s"},
                 {"Pcscfs", "as"},
                 {"Links", "aa{sv}"},
                 {"EmergencyNumbers", "a{ss}"},
             }},
        {.name = "org.hrpdsos.Feed1",
         .methods = {
             {"Registered", "org.hrpdsos.Feed.Registered", "sa{sv}", {"carrier", kOptionsArgument}},
             {"SimInserted", "org.hrpdsos.Feed.SimInserted", "a{sv}", {kOptionsArgument}},
             {"SimRemoved", "org.hrpdsos.Feed.SimRemoved"},
             {"SwitchOff", "org.hrpdsos.Feed.SwitchOff"},
             {"Access", "org.hrpdsos.Feed.Access", "s", {"access"}},
             {"AccessOn", "org.hrpdsos.Feed.Access", "ss", {"access", "interface"}},
             {"Sector", "org.hrpdsos.Feed.Sector", "su", {"id", "subnet_length"}},
             {"DnsServers", "org.hrpdsos.Feed.DnsServers", "sas", {"interface", "servers"}},
             {"Meid", "org.hrpdsos.Feed.Meid", "s", {"meid"}},
             {"Location", "org.hrpdsos.Feed.Location", "ddd", {"latitude", "longitude", "radius"}},
             {"PcscfFailed", "org.hrpdsos.Feed.PcscfFailed", "s", {"host"}},
         }}};
    return interfaces;
}

Json bus_properties(const MethodTable& methods) {
    Json status = result_of(methods, "org.hrpdsos.Ue.GetStatus");
    Json properties;
    properties["CarrierId"] = carrier_text(status.at("carrier_id"));
    properties["Roaming"] = status.at("roaming");
    properties["Pcscfs"] = distinct_uris(status.at("links"));
    properties["Links"] = std::move(status.at("links"));
    properties["EmergencyNumbers"] =
        urns_by_number(result_of(methods, "org.hrpdsos.Ue.GetNumbers").at("numbers"));
    return properties;
}

}  // namespace hrpd_sos
