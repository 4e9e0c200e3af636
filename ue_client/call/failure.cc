#include "ue_client/call/failure.h"

#include <algorithm>
#include <array>

#include "common/text.h"

namespace hrpd_sos {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kRegisterAction = "emergency-registration";
constexpr std::string_view kAnonymousAction = "anonymous-emergencycall";
constexpr std::string_view kRestorationAction = "initial-registration";

bool says_emergency(const Failure& failure) {
    return failure.status == kAlternativeService && !failure.restoration;
}

/// An eCall URN promises the PSAP a vehicle's data, so only the caller can ask for one.
bool is_ecall(const ServiceUrn& urn) {
    return ServiceUrn::from_sub_services("ecall").covers(urn);
}

}  // namespace

std::string_view to_string(Registration registration) {
    return std::array{"normal"sv, "emergency"sv, "none"sv}.at(
        static_cast<std::size_t>(registration));
}

std::string_view to_string(SipRequest request) {
    return request == SipRequest::invite ? "invite" : "register";
}

void Failure::set_action(std::string_view action) {
    const std::string name = to_lower(trim(action));
    if (name == kRegisterAction) {
        asked = Registration::emergency;
    } else if (name == kAnonymousAction) {
        asked = Registration::none;
    }
    restoration = name == kRestorationAction;
}

std::string_view Failure::action() const {
    if (asked) {
        return asked == Registration::none ? kAnonymousAction : kRegisterAction;
    }
    return restoration ? kRestorationAction : "";
}

void Failure::set_contact(std::string_view contact) {
    if (const std::size_t bracket = contact.find('<'); bracket != std::string_view::npos) {
        contact.remove_prefix(bracket + 1);
    }
    service = ServiceUrn::recognise(trim(contact.substr(0, contact.find_first_of(">;,"))));
}

CallRequest follow_alternative_service(CallRequest request) {
    auto& tried = request.tried;
    const auto first = std::ranges::find_if(tried, says_emergency);
    if (first == tried.end() || request.called.is_test()) {
        return request;
    }
    if (!request.called.emergency()) {
        std::for_each(tried.begin(), first + 1,
                      [](Failure& failure) { failure.of_ordinary_call = true; });
        request.called = {.number = request.called.number, .sources = {NumberSource::network}};
    }
    for (Failure& failure : tried) {
        if (says_emergency(failure) && failure.service && !is_ecall(*failure.service)) {
            failure.changes_service = failure.service != request.called.service.urn;
            request.called.service = Service::of(*failure.service);
            break;
        }
    }
    return request;
}

}  // namespace hrpd_sos
