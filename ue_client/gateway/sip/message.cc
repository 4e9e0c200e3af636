#include "ue_client/gateway/sip/message.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/text.h"
#include "ue_client/gateway/sip/syntax.h"

namespace hrpd_sos::gateway {
namespace {

std::string_view phrase_of(unsigned status) {
    constexpr auto kPhrases = std::to_array<std::pair<unsigned, std::string_view>>({
        {100, "Trying"},
        {180, "Ringing"},
        {183, "Session Progress"},
        {200, "OK"},
        {202, "Accepted"},
        {400, "Bad Request"},
        {403, "Forbidden"},
        {404, "Not Found"},
        {405, "Method Not Allowed"},
        {408, "Request Timeout"},
        {415, "Unsupported Media Type"},
        {480, "Temporarily Unavailable"},
        {481, "Call/Transaction Does Not Exist"},
        {486, "Busy Here"},
        {487, "Request Terminated"},
        {488, "Not Acceptable Here"},
        {491, "Request Pending"},
        {500, "Server Internal Error"},
        {503, "Service Unavailable"},
        {513, "Message Too Large"},
        {600, "Busy Everywhere"},
        {603, "Decline"},
    });
    for (const auto& [known, phrase] : kPhrases) {
        if (known == status) {
            return phrase;
        }
    }
    return status < 300 ? "OK" : "Refused";
}

void add_line(std::string& text, std::string_view start, std::string_view rest = "") {
    const std::size_t size = text.size();
    text.append(start).append(rest);
    std::replace_if(
        text.begin() + static_cast<std::ptrdiff_t>(size), text.end(),
        [](unsigned char c) { return (c < ' ' && c != '\t') || c == 0x7f; }, ' ');
    text += "\r\n";
}

void add_header(std::string& text, const std::string& name, std::string_view value) {
    if (!value.empty()) {
        add_line(text, name + ": ", value);
    }
}

/// RFC 5621 3.1.
Body multipart(const std::vector<Body>& parts) {
    std::string boundary;
    const auto has_boundary = [&](const Body& part) {
        return part.content.find("--" + boundary) != std::string::npos;
    };
    for (unsigned number = 1; boundary.empty() || std::ranges::any_of(parts, has_boundary);
         ++number) {
        boundary = "part" + std::to_string(number);
    }
    std::string text;
    for (const Body& part : parts) {
        add_line(text, "--", boundary);
        add_header(text, "Content-Type", part.type);
        if (!part.id.empty()) {
            add_header(text, "Content-ID", '<' + part.id + '>');
            // A far end that cannot read this part must still take the call (RFC 5621 9.1).
            add_header(text, "Content-Disposition", "by-reference;handling=optional");
        }
        text += "\r\n" + part.content + "\r\n";
    }
    add_line(text, "--" + boundary, "--");
    return {"multipart/mixed;boundary=" + boundary, text};
}

Body whole_body(const std::vector<Body>& parts) {
    if (parts.empty()) {
        return {};
    }
    return parts.size() == 1 && parts.front().id.empty() ? parts.front() : multipart(parts);
}

}  // namespace

Party Party::tagged(const std::string& new_tag) const {
    return !tag.empty() || text.empty() ? *this : Party{text + ";tag=" + new_tag, new_tag};
}

std::string_view Message::value(std::string_view name) const {
    const auto found = std::ranges::find_if(
        headers, [&](const Header& header) { return equal_ignoring_case(header.name, name); });
    return found == headers.end() ? std::string_view() : found->value;
}

std::vector<std::string> Message::items(std::string_view name) const {
    std::vector<std::string> found;
    for (const Header& header : headers) {
        if (equal_ignoring_case(header.name, name)) {
            const auto list = split_list(header.value, ',');
            found.insert(found.end(), list.begin(), list.end());
        }
    }
    return found;
}

bool Message::lists(std::string_view name, std::string_view item) const {
    return std::ranges::any_of(
        items(name), [&](const std::string& one) { return equal_ignoring_case(one, item); });
}

std::string Message::contact_uri() const {
    // A name with a comma and no quotes reads as more items, which are no URIs.
    for (const std::string& item : items("Contact")) {
        const std::string_view its_uri = Address::parse(item).uri;
        if (!Uri::parse(its_uri).scheme.empty() &&
            its_uri.find_first_of(" \t") == std::string_view::npos) {
            return std::string(its_uri);
        }
    }
    return "";
}

void Message::add(std::string name, std::string_view value) {
    if (!value.empty()) {
        headers.push_back({std::move(name), std::string(value)});
    }
}

void Message::set(std::string name, std::string_view value) {
    std::erase_if(headers,
                  [&](const Header& header) { return equal_ignoring_case(header.name, name); });
    add(std::move(name), value);
}

const Body* Message::body(std::string_view type) const {
    const auto found = std::ranges::find(bodies, type, &Body::type);
    return found == bodies.end() ? nullptr : &*found;
}

std::string Message::to_text() const {
    std::string text;
    add_line(text, is_request() ? method + ' ' + uri + " SIP/2.0"
                                : "SIP/2.0 " + std::to_string(status) + ' ' + reason);
    for (const std::string& via : vias) {
        add_header(text, "Via", via);
    }
    add_header(text, "Max-Forwards", is_request() && value("Max-Forwards").empty() ? "70" : "");
    add_header(text, "From", from.text);
    add_header(text, "To", to.text);
    add_header(text, "Call-ID", call_id);
    add_header(text, "CSeq", method.empty() ? "" : std::to_string(sequence) + ' ' + method);
    for (const Header& header : headers) {
        add_header(text, header.name, header.value);
    }
    const Body whole = whole_body(bodies);
    add_header(text, "Content-Type", whole.type);
    add_header(text, "Content-Length", std::to_string(whole.content.size()));
    return text.append("\r\n").append(whole.content);
}

Message response_to(const Message& request, unsigned status) {
    Message response{.method = request.method,
                     .status = status,
                     .reason = std::string(phrase_of(status)),
                     .vias = request.vias,
                     .branch = request.branch,
                     .from = request.from,
                     .to = request.to,
                     .call_id = request.call_id,
                     .sequence = request.sequence};
    // The parser leaves a CSeq that it cannot read among the headers.
    response.add("CSeq", request.method.empty() ? request.value("CSeq") : "");
    return response;
}

void add_warning(Message& response, std::string_view text) {
    response.add("Warning", "399 hrpd-sos-gateway " + quoted_string(printable(text)));
}

}  // namespace hrpd_sos::gateway
