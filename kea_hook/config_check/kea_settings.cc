#include "kea_hook/config_check/kea_settings.h"

#include <array>

#include "common/text.h"

namespace hrpd_sos::hook {
namespace {

struct NamedOption {
    Family family;
    OptionCode code;
    std::string_view name;
};

/// Kea's names for the options that the hook works on. It has none for option 120.
constexpr auto kKeaNames = std::to_array<NamedOption>({
    {Family::ipv4, option4::kVendorInfo, "vendor-encapsulated-options"},
    {Family::ipv4, option4::kParameterRequest, "dhcp-parameter-request-list"},
    {Family::ipv4, option4::kRelayInformation, "dhcp-agent-options"},
    {Family::ipv6, option6::kOptionRequest, "oro"},
    {Family::ipv6, option6::kVendorInfo, "vendor-opts"},
    {Family::ipv6, option6::kSipNames, "sip-server-dns"},
    {Family::ipv6, option6::kSipAddresses, "sip-server-addr"},
});

}  // namespace

std::string text_of(const Field& map, std::string_view key) {
    const Value* member = map.value().find(key);
    return member != nullptr ? member->text : std::string();
}

std::vector<Field> items_of(const std::optional<Field>& map, std::string_view key) {
    const std::optional<Field> list = map ? map->member(key) : std::nullopt;
    return list && list->value().kind == Value::Kind::list ? list->items() : std::vector<Field>();
}

std::string subnets_key(Family family) {
    return family == Family::ipv4 ? "subnet4" : "subnet6";
}

bool is_top_level_option(Family family, const Field& map) {
    const std::string space = text_of(map, "space");
    return space.empty() || space == (family == Family::ipv4 ? "dhcp4" : "dhcp6");
}

unsigned option_code(Family family, const Field& server, const Field& map) {
    if (const auto code = parse_unsigned(text_of(map, "code"))) {
        return *code;
    }
    const std::string name = text_of(map, "name");
    for (const NamedOption& option : kKeaNames) {
        if (option.family == family && option.name == name) {
            return option.code;
        }
    }
    for (const Field& definition : items_of(server, "option-def")) {
        if (text_of(definition, "name") == name && is_top_level_option(family, definition)) {
            return parse_unsigned(text_of(definition, "code")).value_or(0);
        }
    }
    return 0;
}

}  // namespace hrpd_sos::hook
