#include "ue_client/gateway/sip/session_timer.h"

#include <algorithm>

#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::gateway {
namespace {

using std::chrono::seconds;

constexpr const char* kHeader = "Session-Expires";
/// RFC 4028 4 allows no interval under 90 s, but one that is shorter is enforced all the same.
constexpr Duration kShortestDelay = seconds(1);

seconds interval_in(const Message& message) {
    return seconds(leading_number(message.value(kHeader)).value_or(0));
}

bool names_refresher(const Message& message, std::string_view role) {
    return equal_ignoring_case(parameter(message.value(kHeader), "refresher").value_or(""), role);
}

}  // namespace

void SessionTimer::take_response(const Message& response) {
    // A far end with no timers names none, while a proxy still keeps its own (RFC 4028 7.2).
    if (interval_in(response) > seconds()) {
        interval_ = interval_in(response);
        we_refresh_ = !names_refresher(response, "uas");
    }
}

// RFC 4028 9.
bool SessionTimer::take_request(const Message& request, Message& response) {
    if (interval_in(request) == seconds()) {
        return false;
    }
    const bool supported = request.lists("Supported", "timer") || request.lists("Require", "timer");
    interval_ = interval_in(request);
    we_refresh_ = !supported || names_refresher(request, "uas");
    response.add(kHeader, std::to_string(interval_.count()) +
                              (we_refresh_ ? ";refresher=uas" : ";refresher=uac"));
    response.add("Require", supported ? "timer" : "");
    return true;
}

void SessionTimer::add_to(Message& request) const {
    if (interval_ > seconds()) {
        request.add(kHeader, std::to_string(interval_.count()) +
                                 (we_refresh_ ? ";refresher=uac" : ";refresher=uas"));
    }
}

std::optional<Duration> SessionTimer::refresh_delay() const {
    if (interval_ == seconds()) {
        return std::nullopt;
    }
    // The far end's turn is at a half, and either end may give up at two thirds (RFC 4028 10).
    return std::max(Duration(interval_) * (we_refresh_ ? 5 : 6) / 10, kShortestDelay);
}

}  // namespace hrpd_sos::gateway
