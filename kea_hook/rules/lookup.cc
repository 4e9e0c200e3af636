#include "kea_hook/rules/lookup.h"

#include <algorithm>

#include "common/text.h"
#include "kea_hook/rules/field.h"

namespace hrpd_sos::hook {
namespace {

Client read_client(Family family, const Field& arguments) {
    Client client;
    arguments.expect_map({"address", "client-class", "interface"});
    if (const auto field = arguments.member("address")) {
        client.address = field->parse(IpAddress::parse);
        if (client.address && client.address->family() != family) {
            field->error(quote(field->value().text) + " is not of this server's family");
        }
    }
    if (const auto field = arguments.member("client-class")) {
        const bool is_list = field->value().kind == Value::Kind::list;
        for (const Field& name : is_list ? field->items() : std::vector{*field}) {
            name.expect(Value::Kind::string);
            client.classes.push_back(name.value().text);
        }
    }
    if (const auto field = arguments.member("interface")) {
        field->expect(Value::Kind::string);
        client.interface = trim(field->value().text);
    }
    return client;
}

/// The selector that decided. Empty for the top level.
Value matched_by(const RuleTable& rules, const Client& client, const Match& match) {
    Value map{.kind = Value::Kind::map};
    if (match.by == Match::By::client_class) {
        const Rule& rule = rules.parameters().networks[match.rule];
        map.add("client-class", Value::of_string(rule.client_class.value_or("")));
    } else if (match.by == Match::By::subnet) {
        const Rule& rule = rules.parameters().networks[match.rule];
        const IpPrefix longest = std::ranges::max(rule.subnets, {}, [&](const IpPrefix& prefix) {
            return std::pair(prefix.contains(match.address), prefix.length);
        });
        map.add("subnet", Value::of_string(longest.to_string()));
    } else if (match.by == Match::By::interface) {
        map.add("interface", Value::of_string(client.interface));
    }
    return map;
}

}  // namespace

Result<Value> look_up(const RuleTable& rules, const Value& arguments, const Locate& locate) {
    Findings findings;
    const Client client =
        read_client(rules.parameters().family, Field(arguments, findings, "arguments"));
    if (findings.errors() != 0) {
        const Finding& first = findings.kept().front();
        return Error{first.message}.in(first.parameter);
    }
    const Origin origin = locate(rules.parameters().family, client);
    // By the time of the reply, every client is in ALL, and in UNKNOWN unless it has a reservation.
    std::vector<std::string> classes = client.classes;
    classes.emplace_back("ALL");
    if (std::ranges::count(classes, "KNOWN") == 0) {
        classes.emplace_back("UNKNOWN");
    }
    const Match match = rules.match(classes, origin, client.interface);
    Value result = to_value(rules.answer(match.rule));
    result.add("rule", Value::of_string(match.rule_name()));
    result.add("matched-by", matched_by(rules, client, match));
    return result;
}

}  // namespace hrpd_sos::hook
