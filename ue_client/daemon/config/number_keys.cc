#include <fmt/core.h>

#include "common/text.h"
#include "ue_client/daemon/config/keys.h"
#include "ue_client/numbers/dialled.h"

namespace hrpd_sos {
namespace {

Result<std::string> parse_device(std::string_view text) {
    const std::string path(trim(text));
    if (!path.starts_with('/') || path.find('\0') != std::string::npos) {
        return Error{quote(text) + " is not a whole path, such as \"/dev/ttyUSB2\""};
    }
    return path;
}

/// With --keep-going a faulty entry still makes its number an emergency. It never gives normal
/// routing, since without its MCC it would turn an emergency number off everywhere.
std::optional<ConfiguredNumber> read_emergency_number(ConfigSection& entry) {
    if (!entry.has("number")) {
        entry.refuse("number", "each entry needs one");
    }
    ConfiguredNumber configured;
    set_if_present(configured.number.digits, entry.value("number", parse_number));
    set_if_present(configured.number.service, entry.value("service", Service::parse));
    configured.country = entry.value("mcc", Country::parse);
    set_if_present(configured.routing, entry.value("routing", parse_routing));
    if (configured.number.digits.empty() ||
        (configured.routing == NumberRouting::normal && entry.has_faults())) {
        return std::nullopt;
    }
    return configured;
}

}  // namespace

void read_numbers(ConfigSection& file, NumberSettings& settings) {
    file.tables("emergency_numbers", [&](ConfigSection& entry) {
        if (auto number = read_emergency_number(entry)) {
            settings.configured.push_back(*std::move(number));
        }
    });
    set_if_present(settings.country_numbers, file.boolean("country_numbers"));
    set_if_present(settings.dial_prefixes,
                   file.list("dial_prefixes", parse_number, ConfigSection::BadItem::is_skipped));
    set_if_present(settings.at_port, file.value("at_port", parse_device));
}

}  // namespace hrpd_sos
