// What the IMS client reports of a step that failed, and what a 380 makes of the call.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "common/boot_time.h"
#include "ue_client/discovery/status.h"
#include "ue_client/numbers/classification.h"

namespace hrpd_sos {

enum class Registration : std::uint8_t { normal, emergency, none };
enum class SipRequest : std::uint8_t { registration, invite };

std::string_view to_string(Registration registration);
/// "register" or "invite".
std::string_view to_string(SipRequest request);

/// The most steps of one call.
inline constexpr std::size_t kMaxTried = 100;

inline constexpr unsigned kSilence = 0;
inline constexpr unsigned kAlternativeService = 380;
inline constexpr unsigned kBadLocation = 424;

struct Failure {
    /// Only a 380 to an ordinary call may lack it, since no plan led to that call.
    std::optional<Target> hop;
    /// It tells apart the links that have the same hop.
    std::optional<IpAddress> source;
    Registration registration = Registration::normal;
    SipRequest request = SipRequest::invite;
    /// That of the final response, or kSilence.
    unsigned status = kSilence;
    /// These three are as in the step. If `located` is not given, it is worked out.
    unsigned round = 0;
    std::optional<bool> located;
    bool plain_audio = false;
    /// The pause that the response asked for, and how long after the dialling it came.
    std::optional<Duration> retry_after;
    Duration elapsed{};
    /// The registration that the response asked for.
    std::optional<Registration> asked;
    /// The service that the response named.
    std::optional<ServiceUrn> service;
    /// The network has lost the registration and wants a new one. That makes no call an emergency.
    bool restoration = false;
    /// It befell the ordinary call, before the network said that this is an emergency.
    bool of_ordinary_call = false;
    /// The call goes to `service` from here on, so the same hop is worth another try.
    bool changes_service = false;

    /// A client refuses a REGISTER by itself if it has no identity, so only this shows life.
    bool is_response_to_invite() const {
        return request == SipRequest::invite && status != kSilence;
    }

    /// Takes the <action> of TS 24.229 7.6.2. Like the next, it ignores what it does not know: the
    /// text is the network's, and must not stop a call.
    void set_action(std::string_view action);
    /// The action that set_action() has understood, or nothing.
    std::string_view action() const;
    /// Takes the value of a Contact header, or the URI alone.
    void set_contact(std::string_view contact);
};

/// A call and its history.
struct CallRequest {
    Classification called;
    /// The client has an ordinary registration that it could use.
    bool registered = true;
    /// The client would offer video, text or RTP feedback, and can do without.
    bool has_extra_media = false;
    /// Since the caller dialled. Only a client that tells gets further rounds, and a standby.
    std::optional<Duration> elapsed;
    /// Oldest first.
    std::vector<Failure> tried;

    bool needs_plan() const { return called.emergency() || called.is_test(); }
    /// True once a step of a plan has failed.
    bool has_begun() const { return !tried.empty() && !tried.back().of_ordinary_call; }
};

/// The first 380 makes an emergency call of an ordinary one, and the first service that a 380 names
/// replaces the dialled one. A test call stays a test call.
CallRequest follow_alternative_service(CallRequest request);

}  // namespace hrpd_sos
