#include "ue_client/cli/dhcp_explanation.h"

#include <array>
#include <span>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/bare_form.h"
#include "common/dhcp_message.h"
#include "common/dhcp_salvage.h"
#include "common/hex.h"
#include "common/relayed_message.h"
#include "common/sip_servers.h"
#include "common/vendor_options.h"
#include "ue_client/api/json/status_json.h"
#include "ue_client/cli/output.h"

namespace hrpd_sos {
namespace {

/// By message type, from 1.
constexpr std::array kTypes4{"DHCPDISCOVER", "DHCPOFFER", "DHCPREQUEST", "DHCPDECLINE",
                             "DHCPACK",      "DHCPNAK",   "DHCPRELEASE", "DHCPINFORM"};
constexpr std::array kTypes6{"Solicit",
                             "Advertise",
                             "Request",
                             "Confirm",
                             "Renew",
                             "Rebind",
                             "Reply",
                             "Release",
                             "Decline",
                             "Reconfigure",
                             "Information-Request"};

struct KnownOption {
    Family family;
    OptionCode code;
    const char* name;
    SipServers (*decode_sip_servers)(ByteView) = nullptr;
};

constexpr auto kKnownOptions = std::to_array<KnownOption>({
    {Family::ipv4, option4::kDnsServers, "DNS servers"},
    {Family::ipv4, option4::kVendorInfo, "vendor information"},
    {Family::ipv4, option4::kOverload, "overload"},
    {Family::ipv4, option4::kMessageType, "message type"},
    {Family::ipv4, option4::kServerId, "server identifier"},
    {Family::ipv4, option4::kParameterRequest, "requested options"},
    {Family::ipv4, option4::kMaxMessageSize, "maximum size"},
    {Family::ipv4, option4::kVendorClass, "vendor class"},
    {Family::ipv4, option4::kClientId, "client identifier"},
    {Family::ipv4, option4::kSipServers, "SIP servers", decode_option_120},
    {Family::ipv6, option6::kClientId, "client identifier"},
    {Family::ipv6, option6::kServerId, "server identifier"},
    {Family::ipv6, option6::kOptionRequest, "requested options"},
    {Family::ipv6, option6::kElapsedTime, "elapsed time"},
    {Family::ipv6, option6::kStatusCode, "status code"},
    {Family::ipv6, option6::kVendorClass, "vendor class"},
    {Family::ipv6, option6::kVendorInfo, "vendor information"},
    {Family::ipv6, option6::kSipNames, "SIP server names", decode_option_21},
    {Family::ipv6, option6::kSipAddresses, "SIP server addresses", decode_option_22},
    {Family::ipv6, option6::kDnsServers, "DNS servers"},
    {Family::ipv6, option6::kRefreshTime, "refresh time"},
    {Family::ipv6, option6::kInfMaxRt, "INF_MAX_RT"},
});

KnownOption look_up(Family family, OptionCode code) {
    for (const KnownOption& known : kKnownOptions) {
        if (known.family == family && known.code == code) {
            return known;
        }
    }
    return {family, code, ""};
}

std::string type_name(std::span<const char* const> names, std::size_t type) {
    return type >= 1 && type <= names.size() ? names[type - 1] : "type " + std::to_string(type);
}

/// Adds to the explanation what one option says about emergency access.
void explain_option(Json& json, Family family, const Option& option) {
    const bool ipv4 = family == Family::ipv4;
    const KnownOption known = look_up(family, option.code);
    const auto add_fault = [&](const Error& fault) {
        Json& entry = json["faults"].emplace_back();
        entry["code"] = option.code;
        entry["message"] = fault.message;
    };
    if (known.decode_sip_servers != nullptr) {
        const SipServers servers = known.decode_sip_servers(option.payload);
        for (const SipHost& host : servers.hosts) {
            json["p_cscf"].push_back(to_string(host));
        }
        for (const Error& fault : servers.faults) {
            add_fault(fault);
        }
    } else if (option.code == (ipv4 ? option4::kVendorClass : option6::kVendorClass)) {
        if (const auto form = decode_vendor_class(family, option.payload)) {
            json["asks_for_carrier_id"] = to_string(*form);
        }
    } else if (option.code == (ipv4 ? option4::kVendorInfo : option6::kVendorInfo)) {
        const auto carrier = decode_vendor_info(family, option.payload);
        if (!carrier) {
            add_fault(carrier.error());
        } else if (*carrier) {
            json["carrier_id"] = carrier_json(*carrier);
        }
    }
    Json& entry = json["options"].emplace_back();
    entry["code"] = option.code;
    entry["name"] = text_or_null(known.name);
    entry["hex"] = to_hex(option.payload);
}

/// Decodes a message. Of a damaged reply it keeps what the daemon would, and sets `damage`.
template <typename Message>
Result<Message> decode_or_salvage(Family family, ByteView wire, std::optional<Error>& damage) {
    Result<Message> whole = Message::decode(wire);
    const ByteView inner = client_message(family, wire);
    const auto reply = family == Family::ipv4 ? Dhcp4Message::kBootReply : Dhcp6Message::kReply;
    if (inner.empty() || inner[0] != reply) {
        return whole;
    }
    SalvagedReply salvaged = salvage_reply(family, inner);
    Result<Message> rest = Message::decode(
        replace_client_message(family, wire, std::move(salvaged.message)).value_or(Bytes()));
    if (!salvaged.fault || !rest || (!whole && rest->options.empty())) {
        return whole;
    }
    damage = std::move(salvaged.fault);
    return rest;
}

void explain_options(Json& json, Family family, ByteView wire, const Options& options,
                     const std::optional<Error>& damage) {
    json["bare_form"] = repair_bare_form(family, wire).has_value();
    json["asks_for_carrier_id"] = Json();
    json["carrier_id"] = Json();
    for (const char* list : {"p_cscf", "options", "faults"}) {
        json[list] = Json::array();
    }
    if (damage) {
        json["faults"].push_back({{"code", nullptr}, {"message", damage->message}});
    }
    for (const Option& option : options) {
        explain_option(json, family, option);
    }
}

std::string describe_carrier(const Json& carrier) {
    return !carrier.is_null() && carrier.at("mcc") == "000" ? "unassigned" : carrier_cell(carrier);
}

}  // namespace

Result<Json> explain_dhcp4(ByteView wire) {
    std::optional<Error> damage;
    const auto message = decode_or_salvage<Dhcp4Message>(Family::ipv4, wire, damage);
    if (!message) {
        return message.error();
    }
    const auto type = message->type();
    Json json;
    json["type"] = type ? type_name(kTypes4, *type) : "BOOTP";
    json["transaction_id"] = fmt::format("{:08x}", message->transaction_id);
    json["client_address"] = message->client_address.to_string();
    Json& relays = json["relays"] = Json::array();
    if (!message->relay_address.is_unspecified()) {
        relays.push_back(message->relay_address.to_string());
    }
    explain_options(json, Family::ipv4, wire, message->options, damage);
    return json;
}

Result<Json> explain_dhcp6(ByteView wire) {
    std::optional<Error> damage;
    const auto message = decode_or_salvage<Dhcp6Message>(Family::ipv6, wire, damage);
    if (!message) {
        return message.error();
    }
    Json json;
    json["type"] = type_name(kTypes6, message->type);
    json["transaction_id"] = fmt::format("{:06x}", message->transaction_id);
    json["client_address"] = Json();
    Json& relays = json["relays"] = Json::array();
    for (const IpAddress& link : message->relay_links) {
        relays.push_back(link.to_string());
    }
    explain_options(json, Family::ipv6, wire, message->options, damage);
    return json;
}

std::string format_dhcp(const Json& explanation) {
    const auto field = [&](const char* key) { return cell(explanation.at(key)); };
    Table head{{"Message", field("type")},
               {"Transaction", field("transaction_id")},
               {"Client", field("client_address")},
               {"Relays", field("relays")},
               {"Carrier-ID", describe_carrier(explanation.at("carrier_id"))},
               {"P-CSCF", field("p_cscf")}};
    if (!explanation.at("asks_for_carrier_id").is_null()) {
        head.push_back(
            {"Asks for", "Carrier-ID, in the " + field("asks_for_carrier_id") + " form"});
    }
    if (explanation.at("bare_form") == true) {
        head.push_back({"Note", "a vendor option lacks its zero fill (the bare form)"});
    }
    for (const Json& fault : explanation.at("faults")) {
        if (fault.at("code").is_null()) {
            head.push_back({"Damage", cell(fault.at("message"))});
        } else {
            head.push_back(
                {"Bad option", cell(fault.at("code")) + ": " + cell(fault.at("message"))});
        }
    }
    Table options{{"OPTION", "NAME", "PAYLOAD"}};
    for (const Json& option : explanation.at("options")) {
        options.push_back(
            {cell(option.at("code")), cell(option.at("name")), cell(option.at("hex"))});
    }
    return format_table(head) + '\n' + format_table(options);
}

}  // namespace hrpd_sos
