// What two session descriptions have in common (RFC 3264). Sections are paired by their keys.
#pragma once

#include "ue_client/gateway/media/sdp.h"

namespace hrpd_sos::gateway {

/// True if it has audio, and besides that another stream or RTP feedback.
bool has_extra_media(const SessionDescription& session);
SessionDescription without_extra_media(SessionDescription session);
void drop_feedback(MediaDescription& media);

/// `session` with only the streams and the codecs that `other` has too.
SessionDescription narrowed(SessionDescription session, const SessionDescription& other);

/// The answer that takes all of an offer.
SessionDescription mirrored(SessionDescription offer);

/// With each stream going both ways.
SessionDescription resumed(SessionDescription session);

/// True if the two have a codec for speech in common. Without audio in `offer`, any stream will do.
bool can_talk(const SessionDescription& offer, const SessionDescription& answer);

/// True if a peer that has been `told` one session may go on as it is when the other side has
/// become `now`.
bool still_holds(const SessionDescription& told, const SessionDescription& now);

}  // namespace hrpd_sos::gateway
