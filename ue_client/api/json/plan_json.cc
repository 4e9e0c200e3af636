#include "ue_client/api/json/plan_json.h"

#include <nlohmann/json.hpp>

#include "ue_client/api/json/numbers_json.h"
#include "ue_client/api/json/status_json.h"

namespace hrpd_sos {
namespace {

constexpr std::size_t kPlanMembers = 30;

void add_route(Json& json, const Plan& plan) {
    const auto& route = plan.routing.route;
    json["interface"] = route ? Json(route->interface) : Json();
    json["source_address"] = route ? Json(route->source.to_string()) : Json();
    Json list = Json::array();
    if (route) {
        for (const Pcscf& p_cscf : route->p_cscf) {
            list.emplace_back(p_cscf_json(p_cscf))["fallback"] = route->fallback;
        }
    }
    json["p_cscf"] = std::move(list);
    json["next_hop"] = plan.next_hop() != nullptr ? target_json(*plan.next_hop()) : Json();
    Json& standby = json["standby"] = Json::array();
    for (const NextHop& one : plan.standby) {
        Json& entry = standby.emplace_back(object_with_room(3));
        entry["interface"] = one.interface;
        entry["source_address"] = one.source.to_string();
        entry["next_hop"] = target_json(one.target);
    }
}

Json seconds_json(Duration time) {
    return std::chrono::duration<double>(time).count();
}

Json location_json(const Location& location) {
    Json json = object_with_room(4);
    json["content_id"] = location.content_id;
    json["content_type"] = "application/pidf+xml";
    json["body"] = location.body;
    Json& headers = json["headers"] = object_with_room(2);
    headers["Geolocation"] = "<cid:" + location.content_id + '>';
    headers["Geolocation-Routing"] = "yes";
    return json;
}

Json emergency_nais() {
    Json json;
    json["pdsn"] = kEmergencyPdsnNai;
    json["a12"] = kEmergencyA12Nai;
    return json;
}

}  // namespace

Json plan_json(const Classification& classification, const std::optional<Plan>& plan) {
    const Plan nothing{.registration = Registration::normal};
    const Plan& shown = plan ? *plan : nothing;

    Json json = object_with_room(kPlanMembers);
    add_classification(json, classification);
    json["ready"] = plan && !shown.routing.need;
    json["needs"] =
        shown.routing.need ? Json::array({to_string(*shown.routing.need)}) : Json::array();
    json["exhausted"] = shown.exhausted;
    add_route(json, shown);
    json["round"] = shown.round;
    json["delay"] = seconds_json(shown.delay);
    json["timeout"] = plan ? seconds_json(shown.timers.response) : Json();
    json["setup_timeout"] = plan ? seconds_json(shown.timers.setup) : Json();
    json["registration"] = plan ? Json(to_string(shown.registration)) : Json();
    json["nai"] = shown.uses_emergency_nai ? emergency_nais() : Json();
    json["public_identity"] = shown.public_identity ? Json(shown.public_identity->uri()) : Json();
    json["register_contact_uri_parameters"] =
        shown.registration == Registration::emergency ? ";sos" : "";
    json["contact_parameters"] = shown.meid ? ";+sip.instance=\"<" + shown.meid->urn() + ">\"" : "";
    json["service_category"] = plan ? Json(classification.service.categories.bits()) : Json();
    json["request_uri"] = text_or_null(shown.request_uri);
    Json& headers = json["headers"] = object_with_room(shown.headers.size());
    for (const auto& [name, value] : shown.headers) {
        headers[name] = value;
    }
    json["location"] = shown.location != nullptr ? location_json(*shown.location) : Json();
    json["plain_audio"] = shown.plain_audio;
    json["warnings"] = shown.warnings;
    return json;
}

}  // namespace hrpd_sos
