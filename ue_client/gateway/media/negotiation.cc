#include "ue_client/gateway/media/negotiation.h"

#include <algorithm>

#include "common/text.h"

namespace hrpd_sos::gateway {
namespace {

/// Below this, a number names its codec (RFC 3551 6).
constexpr unsigned kFirstDynamicType = 96;

bool is_feedback(const std::string& line) {
    return line.starts_with("a=rtcp-fb:");
}

/// Such as "amr/8000". Empty if there is no a=rtpmap.
std::string codec_of(const MediaDescription& media, const std::string& format) {
    const std::string start = "a=rtpmap:" + format + ' ';
    for (const std::string& line : media.lines) {
        if (line.starts_with(start)) {
            const std::string codec = to_lower(trim(line.substr(start.size())));
            return codec.ends_with("/1") ? codec.substr(0, codec.size() - 2) : codec;
        }
    }
    return "";
}

bool has_codec(const MediaDescription& other, const MediaDescription& media,
               const std::string& format) {
    const std::string codec = codec_of(media, format);
    const bool is_static = parse_unsigned(format).value_or(0) < kFirstDynamicType;
    return std::ranges::any_of(other.formats, [&](const std::string& its_format) {
        const std::string its_codec = codec_of(other, its_format);
        const bool unnamed = codec.empty() || its_codec.empty();
        return (!unnamed && codec == its_codec) || (format == its_format && (unnamed || is_static));
    });
}

/// The first format that is neither key presses nor comfort noise, or null.
const std::string* speech_format(const MediaDescription* media) {
    if (media == nullptr) {
        return nullptr;
    }
    const auto found = std::ranges::find_if(media->formats, [&](const std::string& format) {
        const std::string codec = codec_of(*media, format);
        return format != "13" && !codec.starts_with("cn/") &&
               !codec.starts_with("telephone-event/");
    });
    return found == media->formats.end() ? nullptr : &*found;
}

void narrow(MediaDescription& media, const MediaDescription& other) {
    std::vector<std::string> kept;
    std::vector<std::string> lines = media.lines;
    for (const std::string& format : media.formats) {
        if (has_codec(other, media, format)) {
            kept.push_back(format);
            continue;
        }
        std::erase_if(lines, [&](const std::string& line) {
            return line.compare(line.find(':') + 1, format.size() + 1, format + ' ') == 0;
        });
    }
    media.relayable = !kept.empty();
    if (media.relayable) {
        media.formats = std::move(kept);
        media.lines = std::move(lines);
    }
}

}  // namespace

bool has_extra_media(const SessionDescription& session) {
    const MediaDescription* audio = session.audio();
    return audio != nullptr &&
           (std::ranges::count(session.media, true, &MediaDescription::relayable) > 1 ||
            audio->protocol != "RTP/AVP" || std::ranges::any_of(audio->lines, is_feedback) ||
            std::ranges::any_of(session.lines, is_feedback));
}

SessionDescription without_extra_media(SessionDescription session) {
    if (const MediaDescription* audio = session.audio()) {
        // The session's own bandwidth was for all of its streams.
        SessionDescription plain{.media = {*audio}};
        plain.media.front().protocol = "RTP/AVP";
        drop_feedback(plain.media.front());
        return plain;
    }
    return session;
}

void drop_feedback(MediaDescription& media) {
    std::erase_if(media.lines, is_feedback);
}

SessionDescription narrowed(SessionDescription session, const SessionDescription& other) {
    for (MediaDescription& media : session.media) {
        const MediaDescription* pair = other.stream(media.key);
        if (media.relayable = media.relayable && pair != nullptr; media.relayable) {
            narrow(media, *pair);
        }
    }
    return session;
}

SessionDescription mirrored(SessionDescription offer) {
    for (MediaDescription& media : offer.media) {
        if (media.direction == Direction::sendonly) {
            media.direction = Direction::recvonly;
        } else if (media.direction == Direction::recvonly) {
            media.direction = Direction::sendonly;
        }
    }
    return offer;
}

SessionDescription resumed(SessionDescription session) {
    for (MediaDescription& media : session.media) {
        media.direction = Direction::sendrecv;
    }
    return session;
}

bool can_talk(const SessionDescription& offer, const SessionDescription& answer) {
    const SessionDescription common = narrowed(offer, answer);
    return offer.audio() != nullptr ? speech_format(common.audio()) != nullptr
                                    : common.has_relayable_media();
}

bool still_holds(const SessionDescription& told, const SessionDescription& now) {
    const std::string* format = speech_format(told.audio());
    const MediaDescription* audio = now.audio();
    if (format == nullptr || audio == nullptr) {
        return true;
    }
    // RTP is relayed as it is, so each format must have kept its number.
    const auto keeps_number = [&](const std::string& one) {
        MediaDescription by_number = *audio;
        std::erase_if(by_number.formats, [&](const std::string& other) { return other != one; });
        return has_codec(by_number, *told.audio(), one);
    };
    return audio->direction == told.audio()->direction && keeps_number(*format) &&
           std::ranges::all_of(told.audio()->formats, [&](const std::string& one) {
               return keeps_number(one) || !has_codec(*audio, *told.audio(), one);
           });
}

}  // namespace hrpd_sos::gateway
