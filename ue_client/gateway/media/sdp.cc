#include "ue_client/gateway/media/sdp.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "common/text.h"

namespace hrpd_sos::gateway {
namespace {

using namespace std::string_view_literals;
using Lines = std::vector<std::string_view>;

constexpr std::array kPassingAttributes{"rtpmap"sv,  "fmtp"sv,      "ptime"sv,    "maxptime"sv,
                                        "rtcp-fb"sv, "framerate"sv, "imageattr"sv};
/// By Direction.
constexpr std::array kDirections{"a=sendrecv"sv, "a=sendonly"sv, "a=recvonly"sv, "a=inactive"sv};

bool is_control(unsigned char c) {
    return c < ' ' && c != '\t';
}

/// Without the empty pieces.
Lines cut_at_any(std::string_view text, std::string_view separators) {
    Lines pieces;
    while (!text.empty()) {
        const std::string_view piece = text.substr(0, text.find_first_of(separators));
        text.remove_prefix(std::min(piece.size() + 1, text.size()));
        if (!piece.empty()) {
            pieces.push_back(piece);
        }
    }
    return pieces;
}

Lines words_of(std::string_view text) {
    return cut_at_any(text, " \t");
}

/// The lines of the session, and then those of each m= section. Real equipment sends them out of
/// order, so no order is asked for.
std::vector<Lines> sections_of(std::string_view text) {
    std::vector<Lines> sections(1);
    for (const std::string_view untrimmed : cut_at_any(text, "\r\n")) {
        // Another reader might take a control character for the end of a line.
        const std::string_view whole = trim(untrimmed);
        const std::string_view line =
            trim({whole.begin(), std::ranges::find_if(whole, is_control)});
        if (line.starts_with("m=")) {
            sections.emplace_back();
        }
        sections.back().push_back(line);
    }
    return sections;
}

/// What follows `start` in the first line that has it.
std::optional<std::string_view> value_of(const Lines& lines, std::string_view start) {
    const auto found =
        std::ranges::find_if(lines, [&](std::string_view line) { return line.starts_with(start); });
    return found == lines.end() ? std::nullopt : std::optional(found->substr(start.size()));
}

std::vector<std::string> passing_lines(const Lines& lines) {
    std::vector<std::string> passing;
    for (const std::string_view type : {"b="sv, "a="sv}) {
        for (const std::string_view line : lines) {
            const std::size_t colon = line.find(':');
            if (line.starts_with(type) && colon > type.size() && colon < line.size() - 1 &&
                (type == "b=" ||
                 std::ranges::count(kPassingAttributes, line.substr(2, colon - 2)) != 0)) {
                passing.emplace_back(line);
            }
        }
    }
    return passing;
}

std::optional<Direction> direction_in(const Lines& lines) {
    const auto line = std::ranges::find_first_of(lines, kDirections);
    if (line == lines.end()) {
        return std::nullopt;
    }
    return static_cast<Direction>(std::ranges::find(kDirections, *line) - kDirections.begin());
}

IpAddress address_or_unspecified(std::string_view host) {
    const auto address = IpAddress::parse(host.substr(0, host.find('/')));
    return address ? *address : IpAddress();
}

/// RFC 3605: a=rtcp:PORT, or a=rtcp:PORT IN IP4 ADDRESS.
Endpoint rtcp_endpoint(const Lines& lines, const Endpoint& rtp) {
    const Lines words = words_of(value_of(lines, "a=rtcp:").value_or(""));
    if (const auto port = parse_port(words.empty() ? "" : words.front())) {
        return {words.size() == 4 ? address_or_unspecified(words.back()) : rtp.address, *port};
    }
    return {rtp.address, static_cast<std::uint16_t>(rtp.port + 1)};
}

/// After a fault, `media` has enough for the line that declines it.
Result<> read_media(MediaDescription& media, const Lines& lines, const Lines& session) {
    const Lines words = words_of(lines.front().substr(2));
    media = {.kind = words.empty() ? "audio" : to_lower(words[0]),
             .protocol = words.size() < 3 ? "RTP/AVP" : to_upper(words[2]),
             .formats = {"0"}};
    if (words.size() < 3) {
        return Error{"it is malformed"};
    }
    const auto port = parse_port(words[1].substr(0, words[1].find('/')));
    if (words.size() > 3) {
        media.formats.assign(words.begin() + 3, words.end());
    }
    if (!port) {
        return Error{"the port is not from 0 to 65535"};
    }
    if (*port == 0 || (media.protocol != "RTP/AVP" && media.protocol != "RTP/AVPF")) {
        return {};
    }
    const Lines connection =
        words_of(value_of(lines, "c=").value_or(value_of(session, "c=").value_or("")));
    if (words.size() == 3) {
        return Error{"it has no formats"};
    }
    const std::string_view host = connection.empty() ? "" : connection.back();
    media.relayable = true;
    media.lines = passing_lines(lines);
    media.direction =
        direction_in(lines).value_or(direction_in(session).value_or(Direction::sendrecv));
    media.rtp = {address_or_unspecified(host), *port};
    if (host.empty() || host == "0.0.0.0" || host == "::") {
        media.connection = host.empty() ? MediaDescription::Connection::absent
                                        : MediaDescription::Connection::null;
    }
    media.rtcp = rtcp_endpoint(lines, media.rtp);
    return {};
}

std::string place_of(const IpAddress& address) {
    return (address.family() == Family::ipv4 ? "IN IP4 " : "IN IP6 ") + address.to_string();
}

}  // namespace

Result<SessionDescription> SessionDescription::parse(std::string_view text) {
    const std::vector<Lines> sections = sections_of(text);
    if (sections.size() < 2 && !trim(text).starts_with("v=0")) {
        return Error{"SDP: it does not start with v=0"};
    }
    if (sections.size() < 2 || sections.size() > kMaxMedia + 1) {
        return Error{fmt::format("SDP: it must have 1 to {} m= lines", kMaxMedia)};
    }
    SessionDescription session{.lines = passing_lines(sections.front())};
    std::optional<Error> fault;
    for (std::size_t number = 1; number < sections.size(); ++number) {
        const auto read =
            read_media(session.media.emplace_back(), sections[number], sections.front());
        if (!read && !fault) {
            fault = read.error().in(fmt::format("SDP: m= line {}", number));
        }
    }
    if (fault && !session.has_relayable_media()) {
        return *fault;
    }
    return session;
}

bool SessionDescription::has_relayable_media() const {
    return std::ranges::any_of(media, &MediaDescription::relayable);
}

const MediaDescription* SessionDescription::stream(const std::string& key) const {
    const auto found = std::ranges::find_if(
        media, [&](const MediaDescription& one) { return one.relayable && one.key == key; });
    return found == media.end() ? nullptr : &*found;
}

const MediaDescription* SessionDescription::audio() const {
    const auto found = std::ranges::find_if(
        media, [](const MediaDescription& one) { return one.relayable && one.kind == "audio"; });
    return found == media.end() ? nullptr : &*found;
}

std::string SessionDescription::to_text(const IpAddress& address, const Authorship& author,
                                        std::uint32_t version) const {
    std::vector<std::string> all{
        "v=0", fmt::format("o=- {} {} {}", author.id, version, place_of(author.address)), "s=-",
        "c=" + place_of(address)};
    all.insert(all.end(), lines.begin(), lines.end());
    all.insert(std::ranges::find_if(all, [](const auto& line) { return line.starts_with('a'); }),
               "t=0 0");
    for (const MediaDescription& one : media) {
        all.push_back(fmt::format("m={} {} {} {}", one.kind, one.relayable ? one.rtp.port : 0,
                                  one.protocol, join(one.formats, " ")));
        if (one.relayable) {
            all.insert(all.end(), one.lines.begin(), one.lines.end());
            all.emplace_back(kDirections.at(static_cast<std::size_t>(one.direction)));
        }
    }
    return join(all, "\r\n") + "\r\n";
}

Result<std::optional<SessionDescription>> sdp_in(const Message& message) {
    const Body* body = message.body(kSdpType);
    if (body == nullptr) {
        return std::optional<SessionDescription>();
    }
    auto description = SessionDescription::parse(body->content);
    if (!description) {
        return description.error();
    }
    return std::optional(*std::move(description));
}

}  // namespace hrpd_sos::gateway
