#include "kea_hook/config_check/config_check.h"

#include <algorithm>
#include <array>
#include <unordered_set>

#include "common/text.h"
#include "kea_hook/config_check/interference.h"
#include "kea_hook/config_check/kea_settings.h"
#include "kea_hook/config_check/option_data.h"
#include "kea_hook/rules/field.h"
#include "kea_hook/rules/library_list.h"

namespace hrpd_sos::hook {
namespace {

using Names = std::unordered_set<std::string>;

/// The classes that the file defines, and those that its reservations assign.
void collect_classes(const Value& value, Names& names) {
    for (const Value& child : value.children) {
        if (value.key == "client-classes") {
            const Value* name = child.find("name");
            names.insert(name != nullptr ? name->text : child.text);
        } else {
            collect_classes(child, names);
        }
    }
}

bool is_built_in_class(std::string_view name) {
    constexpr std::array kNames = {"ALL", "KNOWN", "UNKNOWN"};
    constexpr std::array kPrefixes = {"VENDOR_CLASS_", "HA_", "AFTER_", "EXTERNAL_", "SPAWN_"};
    return std::ranges::count(kNames, name) != 0 ||
           std::ranges::any_of(kPrefixes, [&](const char* text) { return name.starts_with(text); });
}

/// A misspelt class would quietly send its clients another network's answer.
void check_classes(const Value& server, const Field& parameters) {
    const std::optional<Field> networks = parameters.member("networks");
    if (!networks) {
        return;
    }
    Names known;
    collect_classes(server, known);
    for (const Field& rule : networks->items()) {
        const std::optional<Field> name = rule.member("client-class");
        if (name && !known.contains(name->value().text) && !is_built_in_class(name->value().text)) {
            name->warning("this file defines no class " + quote(name->value().text));
        }
    }
}

/// Debian's stock file lists none. Kea then starts, and answers nobody.
void check_interfaces(const Field& server) {
    const std::optional<Field> config = server.member("interfaces-config");
    const bool over_dhcp6 = parse_unsigned(text_of(server, "dhcp4o6-port")).value_or(0) != 0 &&
                            server.value().key == "Dhcp4";
    if (items_of(config, "interfaces").empty() && !over_dhcp6) {
        config.value_or(server).warning(
            R"(Kea listens on no interface; list them in "interfaces" of "interfaces-config")");
    }
}

void check_entry(Family family, const Field& server, const Value& entry, ConfigCheck& check) {
    Field(entry, check.findings, "hooks-libraries").expect_map({"library", "parameters"});
    const Value absent{.kind = Value::Kind::map, .place = entry.place};
    const Value* given = entry.find("parameters");
    const Value& value = given != nullptr ? *given : absent;
    if (std::optional<Parameters> parameters = read_parameters(family, value, check.findings)) {
        check_classes(server.value(), Field(value, check.findings));
        check_interference(server, *parameters);
        check_option_data(server, *parameters);
        check_interfaces(server);
        check.hooks.push_back(*std::move(parameters));
    }
}

void check_server(Family family, const Field& server, ConfigCheck& check) {
    const std::optional<Field> libraries = server.member("hooks-libraries");
    if (!server.expect(Value::Kind::map) || !libraries) {
        return;
    }
    std::vector<Value> paths;
    for (const Field& entry : libraries->items()) {
        const std::optional<Field> path = entry.member("library");
        if (!path) {
            entry.error(R"(must be a map with "library")");
        } else if (path->expect(Value::Kind::string)) {
            paths.push_back(path->value());
            if (library_name(path->value().text) == kLibraryName) {
                check_entry(family, server, entry.value(), check);
            }
        }
    }
    check_library_list(paths, check.findings);
}

}  // namespace

ConfigCheck check_config(const std::string& path, const ReadFile& read_file) {
    ConfigCheck check;
    const std::optional<Value> root = read_config(path, read_file, check.findings);
    if (!root) {
        return check;
    }
    const Field top(*root, check.findings);
    const std::optional<Field> dhcp4 = top.member("Dhcp4");
    const std::optional<Field> dhcp6 = top.member("Dhcp6");
    if (dhcp4) {
        check_server(Family::ipv4, *dhcp4, check);
    }
    if (dhcp6) {
        check_server(Family::ipv6, *dhcp6, check);
    }
    if (!dhcp4 && !dhcp6) {
        top.error(R"(there is no "Dhcp4" or "Dhcp6", in that letter case, at the top of the file)");
    }
    return check;
}

}  // namespace hrpd_sos::hook
