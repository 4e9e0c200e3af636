// Whether a dialled string is an emergency, and for which service.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ue_client/numbers/number_store.h"
#include "ue_client/numbers/service.h"

namespace hrpd_sos {

struct Classification {
    /// What was compared with the lists, which for an emergency has lost any prefix. Nothing for a
    /// URN, and for text that is no number.
    std::optional<std::string> number;
    /// From the first source. It means nothing if there is none.
    Service service;
    /// Each source that matched, in the order of precedence.
    std::vector<NumberSource> sources;
    /// The sources know the number as one to dial as an ordinary call.
    bool is_normal = false;

    bool emergency() const { return routing() == NumberRouting::emergency; }
    /// A test call (RFC 6881 section 15), which is no emergency.
    bool is_test() const { return service.urn.is_test(); }
    /// Nothing for text that no source knows, and for a test call.
    std::optional<NumberRouting> routing() const;

    bool operator==(const Classification&) const = default;
};

Classification classify(const NumberStore& store, std::string_view dialled);

/// For when the store is out of reach: the answer for 112, 911 and sos URNs, which holds in any
/// state. Nothing for other text, since it may or may not be an emergency.
std::optional<Classification> classify_without_store(std::string_view dialled);

/// An eCall, which is started with no number. Takes one of the two eCall categories.
Classification classify_ecall(Category trigger);

/// Each number that is an emergency now, sorted as text.
std::vector<Classification> list_numbers(const NumberStore& store);

/// What a UE with an empty card and no configuration knows in a country: the emergency numbers,
/// and then those with normal routing.
std::vector<Classification> list_numbers(const Country& country);

}  // namespace hrpd_sos
