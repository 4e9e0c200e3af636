#include "kea_hook/config_check/option_data.h"

#include <algorithm>

#include "common/hex.h"
#include "common/text.h"
#include "kea_hook/config_check/kea_settings.h"
#include "kea_hook/rules/library_list.h"
#include "kea_hook/rules/request.h"

namespace hrpd_sos::hook {
namespace {

/// Kea takes hex, in which a lone digit is an octet, or text in single quotes.
std::optional<Bytes> raw_octets(std::string_view data) {
    data = trim(data);
    if (data.size() >= 2 && data.starts_with('\'') && data.ends_with('\'')) {
        return Bytes(data.begin() + 1, data.end() - 1);
    }
    data.remove_prefix(data.starts_with("0x") ? 2 : 0);
    std::string digits;
    for (const std::string_view group : split(data, data.find(':') != data.npos ? ':' : ' ')) {
        digits += std::string(group.size() % 2, '0') + std::string(group);
    }
    const Result<Bytes> octets = digits.empty() ? Bytes() : parse_hex(digits);
    return octets ? std::optional(*octets) : std::nullopt;
}

/// One value as Kea sends it. Nothing if it is of a type that is not known here.
std::optional<Bytes> octets_of(std::string_view type, std::string_view value) {
    if (type == "binary") {
        return raw_octets(value);
    }
    if (type == "string") {
        return Bytes(value.begin(), value.end());
    }
    if (const auto name = HostName::parse(value); name && type == "fqdn") {
        return name->encode();
    }
    if (const auto address = IpAddress::parse(value); address && type.ends_with("-address")) {
        return to_bytes(address->octets());
    }
    if (type == "boolean") {
        return Bytes{static_cast<std::uint8_t>(value == "true" || value == "1")};
    }
    const auto bits = parse_unsigned(type.substr(std::min(type.find_first_of("813"), type.size())));
    if (const auto number = parse_unsigned(value); number && bits && *bits <= 32) {
        Bytes octets;
        append_number(octets, *number, *bits / 8);
        return octets;
    }
    return std::nullopt;
}

class OptionDataCheck {
public:
    OptionDataCheck(const Field& server, const Parameters& parameters)
        : server_(server), parameters_(parameters), family_(parameters.family) {}

    void run() {
        bool for_all = gives_p_cscf(server_) || may_come_from_elsewhere();
        for (const Field& definition : items_of(server_, "client-classes")) {
            for_all = gives_p_cscf(definition) || for_all;  // Its members are not known here.
        }
        check_subnets(server_, for_all);
        for (const Field& network : items_of(server_, "shared-networks")) {
            check_subnets(network, gives_p_cscf(network) || for_all);
        }

        const bool in_rules = std::ranges::any_of(
            parameters_.networks, [](const Rule& rule) { return !rule.answer.p_cscf.empty(); });
        if (!for_all && !any_given_) {
            server_.warning(std::string(in_rules ? "a device that no rule with \"p-cscf\" matches"
                                                 : "a device") +
                            " gets no P-CSCF, from the hook or from option-data; " + kSetPcscf);
            return;
        }
        for (const Field& subnet : bare_subnets_) {
            subnet.warning("a device in this subnet gets no P-CSCF; give it option-data, or " +
                           kSetPcscf);
        }
    }

private:
    /// A configuration backend and flex_option can add options that this file does not show.
    bool may_come_from_elsewhere() const {
        for (const Field& entry : items_of(server_, "hooks-libraries")) {
            if (library_name(text_of(entry, "library")) == "libdhcp_flex_option.so" &&
                std::ranges::any_of(items_of(entry.member("parameters"), "options"),
                                    [&](const Field& action) {
                                        return is_p_cscf(action) && !action.member("remove");
                                    })) {
                return true;
            }
        }
        return server_.member("config-control").has_value();
    }

    void check_subnets(const Field& parent, bool inherited) {
        for (const Field& subnet : items_of(parent, subnets_key(family_))) {
            if (!gives_p_cscf(subnet) && !inherited && !rule_may_give(subnet)) {
                bare_subnets_.push_back(subnet);
            }
        }
    }

    bool rule_may_give(const Field& subnet) const {
        const auto prefix = IpPrefix::parse(text_of(subnet, "subnet"));
        const auto overlaps = [&](const IpPrefix& other) {
            return !prefix || prefix->contains(other.network) || other.contains(prefix->network);
        };
        return std::ranges::any_of(parameters_.networks, [&](const Rule& rule) {
            return !rule.answer.p_cscf.empty() && (rule.client_class || !rule.interfaces.empty() ||
                                                   std::ranges::any_of(rule.subnets, overlaps));
        });
    }

    bool is_p_cscf(const Field& map) const {
        return std::ranges::count(p_cscf_options(family_), option_code(family_, server_, map)) != 0;
    }

    /// Whether the scope has option-data for a P-CSCF. Warns of any that cannot be read.
    bool gives_p_cscf(const Field& scope) {
        bool gives = false;
        for (const Field& entry : items_of(scope, "option-data")) {
            if (is_top_level_option(family_, entry) && is_p_cscf(entry) &&
                text_of(entry, "never-send") != "true") {
                check_readable(entry);
                gives = any_given_ = true;
            }
        }
        return gives;
    }

    void check_readable(const Field& entry) const {
        const auto code = static_cast<OptionCode>(option_code(family_, server_, entry));
        const std::string types = types_of(code);
        Result<> readable;
        if (types == "ipv4-address" || types == "string" || (types == "fqdn" && is_dhcp4())) {
            // Kea fits even hex data to such a definition.
            readable = Error{"no device can read a P-CSCF in option 120: defined as " + types +
                             ", it lacks its encoding octet"};
        } else if (const std::optional<Bytes> payload = payload_of(types, entry)) {
            readable = check_p_cscf(code, *payload);
        }
        if (!readable) {
            const std::string in_hex =
                R"(, or remove any option-def for 120 and write {"code": 120, )"
                R"("csv-format": false, "data": "01C0000205"} for 192.0.2.5)";
            entry.warning(readable.error().message + "; " + kSetPcscf + (is_dhcp4() ? in_hex : ""));
        }
    }

    bool is_dhcp4() const { return family_ == Family::ipv4; }

    /// What Kea would send. Nothing if that cannot be told.
    static std::optional<Bytes> payload_of(const std::string& types, const Field& entry) {
        const std::string data = text_of(entry, "data");
        if (types.empty() || text_of(entry, "csv-format") == "false") {
            return raw_octets(data);
        }
        const std::vector<std::string_view> fields = split(types, ',');
        Bytes payload;
        std::size_t index = 0;
        for (const std::string_view value : split(data, ',')) {
            // The last field of an array repeats.
            const auto octets =
                octets_of(trim(fields[std::min(index++, fields.size() - 1)]), trim(value));
            if (!octets) {
                return trim(data).empty() ? std::optional(Bytes()) : std::nullopt;
            }
            append(payload, *octets);
        }
        return payload;
    }

    /// The types of the option's fields, with commas between them. Empty if it has no definition.
    std::string types_of(OptionCode code) const {
        if (!is_dhcp4()) {
            return code == option6::kSipNames ? "fqdn" : "ipv6-address";
        }
        for (const Field& definition : items_of(server_, "option-def")) {
            if (is_top_level_option(family_, definition) && is_p_cscf(definition)) {
                const std::string type = text_of(definition, "type");
                return type == "record" ? text_of(definition, "record-types") : type;
            }
        }
        return {};
    }

    const Field& server_;
    const Parameters& parameters_;
    Family family_;
    bool any_given_ = false;
    std::vector<Field> bare_subnets_;
};

}  // namespace

void check_option_data(const Field& server, const Parameters& parameters) {
    // With a P-CSCF at the top level every rule has one, and Kea's own is never sent.
    if (parameters.top_level.p_cscf.empty()) {
        OptionDataCheck(server, parameters).run();
    }
}

}  // namespace hrpd_sos::hook
