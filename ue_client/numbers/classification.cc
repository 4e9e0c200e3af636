#include "ue_client/numbers/classification.h"

#include <algorithm>
#include <cassert>
#include <iterator>
#include <map>

#include "ue_client/numbers/dialled.h"
#include "ue_client/numbers/prefixes.h"

namespace hrpd_sos {
namespace {

/// The entries that match one number, added in the order of their sources.
class Matches {
public:
    void add(NumberSource source, const Service& service) {
        if (sources_.empty() || sources_.back() != source) {
            sources_.push_back(source);
        }
        if (source == sources_.front()) {
            services_.push_back(service.without_ecall());
        }
    }

    Classification result(const std::optional<std::string>& number, NumberRouting routing) const {
        return {number, Service::combine(services_), sources_,
                routing == NumberRouting::normal && !sources_.empty()};
    }

private:
    std::vector<NumberSource> sources_;
    std::vector<Service> services_;
};

Classification classify_urn(const ServiceUrn& urn) {
    return {std::nullopt, Service::of(urn), {NumberSource::urn}};
}

Classification look_up(const NumberStore& store, const std::optional<std::string>& digits,
                       NumberRouting routing) {
    Matches matches;
    store.for_each_number(routing, [&](NumberSource source, const EmergencyNumber& number) {
        if (number.digits == digits) {
            matches.add(source, number.service);
        }
    });
    return matches.result(digits, routing);
}

std::vector<Classification> list_routed(const NumberStore& store, NumberRouting routing) {
    std::map<std::string, Matches> by_number;
    store.for_each_number(routing, [&](NumberSource source, const EmergencyNumber& number) {
        by_number[number.digits].add(source, number.service);
    });
    std::vector<Classification> numbers;
    numbers.reserve(by_number.size());
    for (const auto& [digits, matches] : by_number) {
        numbers.push_back(matches.result(digits, routing));
    }
    return numbers;
}

}  // namespace

std::optional<NumberRouting> Classification::routing() const {
    if (sources.empty() || is_test()) {
        return std::nullopt;
    }
    return is_normal ? NumberRouting::normal : NumberRouting::emergency;
}

Classification classify(const NumberStore& store, std::string_view dialled) {
    const Dialled parsed = Dialled::parse(dialled);
    if (parsed.urn) {
        return classify_urn(*parsed.urn);
    }
    const std::string number = parsed.number.value_or("");
    std::vector<std::string> readings = without_a_prefix(number, store.dial_prefixes());
    readings.insert(readings.begin(), number);
    for (const std::string& digits : readings) {
        if (auto result = look_up(store, digits, NumberRouting::emergency); result.emergency()) {
            return result;
        }
    }
    return look_up(store, parsed.number, NumberRouting::normal);
}

std::optional<Classification> classify_without_store(std::string_view dialled) {
    Classification result = classify(NumberStore{}, dialled);
    if (!result.emergency() || (result.number && !is_always_emergency(*result.number))) {
        return std::nullopt;
    }
    return result;
}

Classification classify_ecall(Category trigger) {
    assert(trigger == Category::ecall_manual || trigger == Category::ecall_automatic);
    return classify_urn(Service::of(trigger).urn);
}

std::vector<Classification> list_numbers(const NumberStore& store) {
    return list_routed(store, NumberRouting::emergency);
}

std::vector<Classification> list_numbers(const Country& country) {
    NumberStore store;
    store.apply(SimInserted{});
    if (const auto carrier = CarrierId::parse(country.mcc() + "-000")) {
        store.apply(Registered{*carrier});
    }
    std::vector<Classification> numbers = list_routed(store, NumberRouting::emergency);
    std::ranges::move(list_routed(store, NumberRouting::normal), std::back_inserter(numbers));
    return numbers;
}

}  // namespace hrpd_sos
