#include "ue_client/gateway/sip/parser.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/text.h"
#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::gateway {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr std::string_view kBlanks = " \t";

/// Takes the first line off `text`, and returns it without its end.
std::string_view take_line(std::string_view& text) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    line.remove_suffix(line.ends_with('\r') ? 1 : 0);
    return line;
}

/// RFC 3261 7.3.3, and the later RFCs of the headers that we read.
std::string_view long_name(std::string_view name) {
    constexpr auto kNames = std::to_array<std::pair<std::string_view, std::string_view>>({
        {"b", "Referred-By"},
        {"c", "Content-Type"},
        {"f", "From"},
        {"i", "Call-ID"},
        {"k", "Supported"},
        {"l", "Content-Length"},
        {"m", "Contact"},
        {"r", "Refer-To"},
        {"t", "To"},
        {"v", "Via"},
        {"x", "Session-Expires"},
    });
    for (const auto& [letter, full] : kNames) {
        if (equal_ignoring_case(letter, name)) {
            return full;
        }
    }
    return name;
}

/// Takes the headers and the empty line off `text`. A line that is no header is skipped.
Message take_headers(std::string_view& text) {
    Message message;
    bool in_header = false;
    for (std::string_view line = take_line(text); !line.empty(); line = take_line(text)) {
        const std::size_t colon = line.find(':');
        if (in_header && kBlanks.find(line.front()) != kNowhere) {
            std::string& value = message.headers.back().value;
            value.append(value.empty() || trim(line).empty() ? "" : " ").append(trim(line));
        } else if (in_header = colon != kNowhere; in_header) {
            message.headers.push_back({std::string(long_name(trim(line.substr(0, colon)))),
                                       std::string(trim(line.substr(colon + 1)))});
        }
    }
    return message;
}

/// Removes the headers of this name, and returns the first one's value.
std::string take(Message& message, const std::string& name) {
    std::string value(message.value(name));
    message.set(name, "");
    return value;
}

Party party_of(std::string text) {
    std::string tag(parameter(Address::parse(text).parameters, "tag").value_or(""));
    // The tag that we have appended must be found again, however faulty the rest is.
    if (const std::size_t last = text.rfind(";tag=");
        tag.empty() && last != kNowhere && text.find('>', last) == kNowhere) {
        tag = parameter(std::string_view(text).substr(last), "tag").value_or("");
    }
    return {std::move(text), std::move(tag)};
}

/// RFC 2046 5.1.1. The last part may lack its closing delimiter.
std::vector<std::string_view> parts_of(std::string_view content, const std::string& boundary) {
    const std::string delimiter = "--" + boundary;
    std::vector<std::string_view> parts;
    bool in_part = false;
    while (!content.empty()) {
        const std::string_view rest = content;
        const std::string_view line = trim(take_line(content));
        const bool closes = line.size() == delimiter.size() + 2 && line.ends_with("--");
        if (!line.starts_with(delimiter) || (line.size() != delimiter.size() && !closes)) {
            continue;
        }
        if (in_part) {
            // The line end in front of a delimiter is part of the delimiter.
            std::string_view& part = parts.back();
            part.remove_suffix(rest.size());
            part.remove_suffix(part.ends_with('\n') ? 1 : 0);
            part.remove_suffix(part.ends_with('\r') ? 1 : 0);
        }
        if (in_part = !closes; in_part) {
            parts.push_back(content);
        }
    }
    return parts;
}

/// SDP shows by its own lines where it is, whatever is wrong with the headers and the delimiters
/// around it.
std::string_view stray_sdp_in(std::string_view content) {
    std::string_view sdp;
    while (!content.empty()) {
        const std::string_view rest = content;
        const std::string_view line = trim(take_line(content));
        if (sdp.empty() && line == "v=0") {
            sdp = rest;
        } else if (!sdp.empty() && line.starts_with("--")) {
            return trim(sdp.substr(0, sdp.size() - rest.size()));
        }
    }
    return sdp;
}

void add_bodies(std::vector<Body>& bodies, std::string_view content_type, std::string_view content,
                unsigned depth) {
    std::string type = to_lower(without_parameters(content_type));
    if (!type.starts_with("multipart/")) {
        if (!trim(content).empty()) {
            const bool is_sdp = type.empty() && content.starts_with("v=0");
            bodies.push_back(
                {is_sdp ? std::string(kSdpType) : std::move(type), std::string(content)});
        }
    } else if (depth < kMaxNesting) {
        const std::string boundary = unquoted(parameter(content_type, "boundary").value_or(""));
        for (std::string_view part : parts_of(content, boundary)) {
            const Message head = take_headers(part);
            add_bodies(bodies, head.value("Content-Type"), part, depth + 1);
        }
    }
}

void read_bodies(Message& message, std::string_view rest, std::optional<unsigned> length) {
    const std::string type = take(message, "Content-Type");
    const std::string kind = to_lower(without_parameters(type));
    // RFC 3261 18.3 drops what follows the length. But whole lines of SDP show a miscount.
    const bool is_miscounted =
        (kind == kSdpType || kind.starts_with("multipart/")) && rest.ends_with('\n');
    const std::string_view content = length && !is_miscounted ? rest.substr(0, *length) : rest;
    add_bodies(message.bodies, type, content, 0);
    const Body* found = message.body(kSdpType);
    if (found != nullptr && found->content.find("m=") != kNowhere) {
        return;
    }
    if (const std::string_view sdp = stray_sdp_in(content);
        !sdp.empty() && (found == nullptr || sdp.find("m=") != kNowhere)) {
        message.bodies.insert(message.bodies.begin(), {std::string(kSdpType), std::string(sdp)});
    }
}

/// RFC 3261 18.2.1 and RFC 3581 4.
void read_top_via(Parsed& parsed, const Endpoint& source) {
    std::string& header = parsed.message.vias.front();
    const auto list = split_list(header, ',');
    const std::string_view via = list.empty() ? header : list.front();
    const std::string_view sent = without_parameters(via);
    const std::string_view transport_and_sender = trim(sent.substr(sent.rfind('/') + 1));
    const std::string sender =
        "sip:" + std::string(trim(transport_and_sender.substr(std::min(
                     transport_and_sender.find_first_of(kBlanks), transport_and_sender.size()))));
    const Uri uri = Uri::parse(sender);
    parsed.via_port = uri.port.value_or(kSipPort);
    parsed.message.branch = parameter(via, "branch").value_or("");
    parsed.symmetric = parameter(via, "rport").has_value();
    if (!parsed.message.is_request()) {
        return;
    }

    const auto end_of = [&](std::string_view slice) {
        return static_cast<std::size_t>(slice.data() - header.data()) + slice.size();
    };
    const auto items = split_list(via, ';');
    const auto bare_rport = std::ranges::find_if(
        items, [](std::string_view item) { return equal_ignoring_case(item, "rport"); });
    const std::size_t rport_end = bare_rport != items.end() ? end_of(*bare_rport) : kNowhere;
    const bool as_said = uri.host == Uri::parse("sip:" + source.to_string()).host;
    parsed.is_translated = !as_said && uri.endpoint(kSipPort);
    if ((parsed.symmetric || !as_said) && !parameter(via, "received")) {
        header.insert(end_of(via), ";received=" + source.address.to_string());
    }
    if (rport_end != kNowhere) {
        header.insert(rport_end, '=' + std::to_string(source.port));
    }
}

void read_sequence(Message& message) {
    const std::string_view value = message.value("CSeq");
    const std::size_t blank = value.find_first_of(kBlanks);
    if (const auto number = parse_unsigned(value.substr(0, blank)); number && blank != kNowhere) {
        message.sequence = *number;
        message.method = trim(value.substr(blank));
        message.set("CSeq", "");
    }
}

std::optional<Error> read_first_line(Message& message, std::string_view line) {
    const std::size_t first_blank = std::min(line.find_first_of(kBlanks), line.size());
    const std::string_view first = line.substr(0, first_blank);
    const std::string_view rest = trim(line.substr(first_blank));
    if (equal_ignoring_case(first.substr(0, 4), "SIP/")) {
        const unsigned status = leading_number(rest).value_or(0);
        const bool good = status >= 100 && status <= 699;
        message.status = good ? status : 500;
        message.reason = trim(rest.substr(std::min<std::size_t>(3, rest.size())));
        return good ? std::nullopt : std::optional(Error{"the status is not from 100 to 699"});
    }
    const std::size_t last_blank = rest.find_last_of(kBlanks);
    message.uri = trim(rest.substr(0, last_blank));
    if (!equal_ignoring_case(rest.substr(last_blank + 1), "SIP/2.0") ||
        Uri::parse(message.uri).scheme.empty()) {
        return Error{"the request line is malformed"};
    }
    if (!message.method.empty() && message.method != first) {
        return Error{"the CSeq header names another method"};
    }
    return std::nullopt;
}

std::optional<Error> lack_in(const Message& message) {
    for (const auto& [name, absent] : {std::pair{"Via", message.vias.empty()},
                                       {"From", message.from.text.empty()},
                                       {"To", message.to.text.empty()},
                                       {"Call-ID", message.call_id.empty()},
                                       {"CSeq", message.method.empty()}}) {
        if (absent) {
            return Error{std::string("the ") + name + " header is missing or malformed"};
        }
    }
    return std::nullopt;
}

}  // namespace

Parsed parse_message(std::string_view text, const Endpoint& source) {
    text.remove_prefix(std::min(text.find_first_not_of(kFiller), text.size()));
    const std::string_view first_line = trim(take_line(text));
    Parsed parsed{.message = take_headers(text)};
    Message& message = parsed.message;
    for (const Header& header : message.headers) {
        if (equal_ignoring_case(header.name, "Via") && !header.value.empty()) {
            message.vias.push_back(header.value);
        }
    }
    message.set("Via", "");
    message.from = party_of(take(message, "From"));
    message.to = party_of(take(message, "To"));
    message.call_id = take(message, "Call-ID");
    read_sequence(message);
    parsed.fault = read_first_line(message, first_line);
    if (!message.vias.empty()) {
        read_top_via(parsed, source);
    }
    if (!parsed.fault) {
        parsed.fault = lack_in(message);
    }

    const std::string length = take(message, "Content-Length");
    const auto size = parse_unsigned(length);
    if (!parsed.fault && !length.empty() && !size && message.is_request()) {
        parsed.fault = Error{"the Content-Length header is malformed"};
    }
    read_bodies(message, text, size);
    return parsed;
}

std::optional<std::size_t> size_of_head(std::string_view text) {
    for (std::string_view rest = text; rest.find('\n') != kNowhere;) {
        if (take_line(rest).empty()) {
            return text.size() - rest.size();
        }
    }
    return std::nullopt;
}

std::optional<unsigned> content_length(std::string_view head) {
    take_line(head);
    const Message message = take_headers(head);
    const std::string_view length = message.value("Content-Length");
    return length.empty() ? 0 : parse_unsigned(length);
}

}  // namespace hrpd_sos::gateway
