#include "ue_client/api/json/tried_json.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/text.h"
#include "ue_client/api/json/status_json.h"

namespace hrpd_sos {
namespace {

constexpr std::array<std::string_view, 14> kMembers{
    "address", "port",        "transport",   "registration",   "request",
    "status",  "action",      "contact",     "source_address", "round",
    "located", "plain_audio", "retry_after", "elapsed"};

/// Reads the members of one entry, and keeps the first fault. A null member counts as absent.
class Entry {
public:
    explicit Entry(const Json& json) : json_(json) {
        for (const auto& member : json.items()) {
            if (std::ranges::count(kMembers, member.key()) == 0) {
                refuse(member.key(), "is unknown");
            }
        }
    }

    bool has(std::string_view name) const {
        const auto found = json_.find(name);
        return found != json_.end() && !found->is_null();
    }

    std::string text(std::string_view name) {
        if (has(name) && json_.at(name).is_string()) {
            return json_.at(name).get<std::string>();
        }
        refuse(name, "must be a string");
        return "";
    }

    /// Nothing if it is not an integer from 0 to 65535.
    std::optional<std::uint16_t> small_number(std::string_view name) const {
        if (!has(name) || !json_.at(name).is_number_integer() || json_.at(name) < 0 ||
            json_.at(name) > UINT16_MAX) {
            return std::nullopt;
        }
        return json_.at(name).get<std::uint16_t>();
    }

    /// These three allow a member that is absent.
    std::optional<unsigned> number_up_to(std::string_view name, unsigned most) {
        const auto number = small_number(name);
        if (has(name) && (!number || *number > most)) {
            refuse(name, fmt::format("must be an integer from 0 to {}", most));
        }
        return number;
    }

    Duration seconds(std::string_view name) {
        if (has(name) && json_.at(name).is_number() && json_.at(name) >= 0) {
            return duration_of(json_.at(name).get<double>());
        }
        if (has(name)) {
            refuse(name, "must be a number of seconds");
        }
        return {};
    }

    std::optional<bool> flag(std::string_view name) {
        if (has(name) && json_.at(name).is_boolean()) {
            return json_.at(name).get<bool>();
        }
        if (has(name)) {
            refuse(name, "must be true or false");
        }
        return std::nullopt;
    }

    IpAddress address(std::string_view name) {
        const std::string given = text(name);
        const auto parsed = IpAddress::parse(given);
        if (!parsed) {
            refuse(name, "must be an IP address, not " + quote(given));
        }
        return parsed ? *parsed : IpAddress();
    }

    template <typename Enum>
    Enum one_of(std::string_view name, std::initializer_list<Enum> choices) {
        const std::string given = text(name);
        std::vector<std::string> names;
        for (const Enum choice : choices) {
            if (to_lower(trim(given)) == names.emplace_back(to_string(choice))) {
                return choice;
            }
        }
        refuse(name, "must be one of " + join(names, ", ") + ", not " + quote(given));
        return *choices.begin();
    }

    void refuse(std::string_view name, const std::string& fault) {
        if (!fault_) {
            fault_ = Error{quote(name) + ' ' + (json_.contains(name) ? fault : "is missing")};
        }
    }

    const std::optional<Error>& fault() const { return fault_; }

private:
    const Json& json_;
    std::optional<Error> fault_;
};

Target read_hop(Entry& entry) {
    const IpAddress address = entry.address("address");
    const std::uint16_t port = entry.small_number("port").value_or(0);
    if (port == 0) {
        entry.refuse("port", "must be an integer from 1 to 65535");
    }
    return {address, port,
            entry.one_of("transport", {Transport::udp, Transport::tcp, Transport::tls})};
}

Result<Failure> read_failure(const Json& json) {
    Entry entry(json);
    Failure failure;
    const auto status = entry.small_number("status");
    if (!status || (*status != kSilence && (*status < 300 || *status > 699))) {
        entry.refuse("status", "must be 0 for silence, or a failure from 300 to 699");
    }
    failure.status = status.value_or(kSilence);
    // An ordinary call had no plan to copy these from.
    const bool planned = failure.status != kAlternativeService;
    if (planned || entry.has("address")) {
        failure.hop = read_hop(entry);
    }
    if (planned || entry.has("registration")) {
        failure.registration = entry.one_of(
            "registration", {Registration::normal, Registration::emergency, Registration::none});
    }
    if (planned || entry.has("request")) {
        failure.request = entry.one_of("request", {SipRequest::registration, SipRequest::invite});
    }
    if (entry.has("source_address")) {
        failure.source = entry.address("source_address");
    }
    if (entry.has("action")) {
        failure.set_action(entry.text("action"));
    }
    if (entry.has("contact")) {
        failure.set_contact(entry.text("contact"));
    }
    failure.round = entry.number_up_to("round", kMaxTried).value_or(0);
    failure.located = entry.flag("located");
    failure.plain_audio = entry.flag("plain_audio").value_or(false);
    if (const auto seconds = entry.number_up_to("retry_after", UINT16_MAX)) {
        failure.retry_after = std::chrono::seconds(*seconds);
    }
    failure.elapsed = entry.seconds("elapsed");
    const auto& fault = entry.fault();
    return fault ? Result<Failure>(*fault) : failure;
}

}  // namespace

Duration duration_of(double seconds) {
    // The limit only keeps the conversion in range.
    return std::chrono::round<Duration>(std::min<std::chrono::duration<double>>(
        std::chrono::duration<double>(seconds), std::chrono::days(1)));
}

Json failure_json(const Failure& failure) {
    Json json = failure.hop ? target_json(*failure.hop) : Json::object();
    if (failure.source) {
        json["source_address"] = failure.source->to_string();
    }
    json["registration"] = to_string(failure.registration);
    json["request"] = to_string(failure.request);
    json["status"] = failure.status;
    if (!failure.action().empty()) {
        json["action"] = failure.action();
    }
    if (failure.service) {
        json["contact"] = failure.service->to_string();
    }
    json["round"] = failure.round;
    json["located"] = failure.located ? Json(*failure.located) : Json();
    json["plain_audio"] = failure.plain_audio;
    if (failure.retry_after) {
        json["retry_after"] =
            std::min<std::int64_t>(*failure.retry_after / std::chrono::seconds(1), UINT16_MAX);
        json["elapsed"] = std::chrono::duration<double>(failure.elapsed).count();
    }
    return json;
}

Result<std::vector<Failure>> read_tried(const Json& list) {
    if (list.size() > kMaxTried) {
        return Error{
            fmt::format("tried: has {} entries, and the limit is {}", list.size(), kMaxTried)};
    }
    std::vector<Failure> tried;
    for (const Json& json : list) {
        auto failure = json.is_object() ? read_failure(json) : Error{"must be an object"};
        if (!failure) {
            return failure.error().in(fmt::format("tried[{}]", tried.size()));
        }
        tried.push_back(*std::move(failure));
    }
    return tried;
}

}  // namespace hrpd_sos
