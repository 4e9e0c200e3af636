#include "ue_client/gateway/plan/step.h"

#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/text.h"
#include "ue_client/api/json/tried_json.h"
#include "ue_client/gateway/plan/alternative_service.h"
#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::gateway {
namespace {

using Seconds = std::chrono::duration<double>;

/// Null if it is absent.
const Json& member(const Json& object, const char* name) {
    static const Json kNull;
    return object.contains(name) ? object.at(name) : kNull;
}

std::string text_in(const Json& object, const char* name) {
    const Json& value = member(object, name);
    return value.is_null() ? "" : value.get<std::string>();
}

IpAddress address_in(const Json& object, const char* name) {
    const auto address = IpAddress::parse(text_in(object, name));
    if (!address) {
        throw std::invalid_argument(address.error().in(name).message);
    }
    return *address;
}

/// `otherwise` is also for a word of a later release.
template <typename Enum>
Enum one_of(const std::string& word, std::initializer_list<Enum> choices, Enum otherwise) {
    const auto* found =
        std::ranges::find_if(choices, [&](Enum choice) { return to_string(choice) == word; });
    return found != choices.end() ? *found : otherwise;
}

Duration seconds_in(const Json& object, const char* name) {
    return std::chrono::round<Duration>(Seconds(object.value(name, 0.0)));
}

NextHop hop_in(const Json& object) {
    const Json& target = object.at("next_hop");
    return {
        text_in(object, "interface"),
        address_in(object, "source_address"),
        {address_in(target, "address"), target.at("port").get<std::uint16_t>(),
         one_of(text_in(target, "transport"), {Transport::udp, Transport::tcp}, Transport::tls)}};
}

void add_headers(PlannedStep& step, const Json& object) {
    for (const auto& header : member(object, "headers").items()) {
        const auto value = header.value().get<std::string>();
        if (header.key() == "From") {
            step.invite.from = {value};
        } else if (header.key() == "To") {
            step.invite.to = {value};
        } else if (header.key() == "P-Access-Network-Info") {
            step.access_network_info = value;
        } else {
            step.invite.add(header.key(), value);
        }
    }
}

PlannedStep read_step(const Json& plan) {
    PlannedStep step{
        .request_uri = text_in(plan, "request_uri"),
        .registration = one_of(text_in(plan, "registration"),
                               {Registration::normal, Registration::none}, Registration::emergency),
        .public_identity = text_in(plan, "public_identity"),
        .register_uri_parameters = text_in(plan, "register_contact_uri_parameters"),
        .contact_parameters = text_in(plan, "contact_parameters"),
        .plain_audio = plan.value("plain_audio", false),
        .round = plan.value("round", 0U),
        .delay = seconds_in(plan, "delay"),
        .needs = plan.at("needs").get<std::vector<std::string>>(),
        .warnings = plan.at("warnings").get<std::vector<std::string>>()};
    if (!member(plan, "next_hop").is_null()) {
        step.hop = hop_in(plan);
        step.timers = {seconds_in(plan, "timeout"), seconds_in(plan, "setup_timeout")};
    }
    for (const Json& hop : member(plan, "standby")) {
        step.standby.push_back(hop_in(hop));
    }
    for (const Json& p_cscf : member(plan, "p_cscf")) {
        for (const Json& target : member(p_cscf, "targets")) {
            step.p_cscfs.push_back(address_in(target, "address"));
        }
    }
    step.invite = {.uri = step.request_uri, .from = {'<' + step.public_identity + '>'}};
    add_headers(step, plan);
    step.invite.add("Accept", "application/sdp, application/3gpp-ims+xml");
    if (const Json& location = member(plan, "location"); !location.is_null()) {
        add_headers(step, location);
        step.invite.bodies.push_back({text_in(location, "content_type"), text_in(location, "body"),
                                      text_in(location, "content_id")});
    }
    return step;
}

}  // namespace

Json Question::parameters() const {
    Json json;
    json["dialled"] = dialled;
    // The gateway makes no ordinary calls, so it never has an ordinary registration.
    json["registered"] = false;
    json["extra_media"] = has_extra_media;
    json["elapsed"] = Seconds(elapsed).count();
    Json& list = json["tried"] = Json::array();
    for (const Failure& failure : tried) {
        list.push_back(failure_json(failure));
    }
    return json;
}

Json Question::older_parameters() const {
    Json json = parameters();
    json.erase("extra_media");
    json.erase("elapsed");
    for (Json& entry : json["tried"]) {
        for (const char* name : {"round", "located", "plain_audio", "retry_after", "elapsed"}) {
            entry.erase(name);
        }
    }
    return json;
}

Result<PlannedStep> PlannedStep::from_plan(const Json& plan) {
    try {
        return read_step(plan);
    } catch (const std::exception& fault) {
        return Error{fault.what()}.in("cannot read the plan");
    }
}

Failure PlannedStep::failure(SipRequest request, unsigned status) const {
    const NextHop where = hop.value_or(NextHop());
    return {.hop = where.target,
            .source = where.source,
            .registration = registration,
            .request = request,
            .status = status,
            .round = round,
            .located = !invite.bodies.empty(),
            .plain_audio = plain_audio};
}

Failure PlannedStep::failure(const Message& refusal) const {
    Failure made =
        failure(refusal.method == "REGISTER" ? SipRequest::registration : SipRequest::invite,
                refusal.status);
    if (const Body* body = refusal.body(kImsXmlType)) {
        made.set_action(alternative_action(body->content));
    }
    if (refusal.status == kAlternativeService) {
        made.set_contact(refusal.value("Contact"));
    }
    if (const auto seconds = leading_number(refusal.value("Retry-After"))) {
        made.retry_after = std::chrono::seconds(*seconds);
    }
    return made;
}

std::string describe(const Failure& failure) {
    return fmt::format("{} got {}", to_upper(to_string(failure.request)),
                       failure.status == kSilence ? "no answer" : std::to_string(failure.status));
}

}  // namespace hrpd_sos::gateway
