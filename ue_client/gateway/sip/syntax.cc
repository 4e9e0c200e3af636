#include "ue_client/gateway/sip/syntax.h"

#include <algorithm>
#include <charconv>

#include <fmt/core.h>

#include "common/text.h"

namespace hrpd_sos::gateway {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

/// The last position of the quoted string or the brackets that open at `start`. A mark that is
/// never closed is an ordinary character.
std::size_t end_of_group(std::string_view text, std::size_t start) {
    const char closer = text[start] == '"' ? '"' : '>';
    for (std::size_t at = start + 1; at < text.size(); ++at) {
        if (text[at] == closer) {
            return at;
        }
        if (closer == '>' && text[at] == '<') {
            break;
        }
        at += closer == '"' && text[at] == '\\' ? 1 : 0;
    }
    return start;
}

std::size_t find_outside_groups(std::string_view text, char wanted) {
    // One quote that is left open would make each later one search to the end again.
    bool quotes_close = true;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] == wanted) {
            return at;
        }
        if (text[at] == '<' || (text[at] == '"' && quotes_close)) {
            const std::size_t end = end_of_group(text, at);
            quotes_close = quotes_close && (end != at || text[at] == '<');
            at = end;
        }
    }
    return kNowhere;
}

/// Takes what follows `position` off `text`, and returns it. The character there is dropped.
std::string_view cut_off(std::string_view& text, std::size_t position) {
    const std::string_view tail = position == kNowhere ? "" : text.substr(position + 1);
    text = text.substr(0, position);
    return tail;
}

/// A name may have brackets of its own, or a quote that is left open and pairs with a parameter's.
std::size_t bracket_of_uri(std::string_view value) {
    const auto opens_uri = [&](std::size_t at) {
        const std::string start = to_lower(value.substr(at + 1, 5));
        return start.starts_with("sip:") || start == "sips:" || start.starts_with("tel:");
    };
    const std::size_t proper = find_outside_groups(value, '<');
    if (proper == kNowhere || opens_uri(proper)) {
        return proper;
    }
    for (std::size_t at = value.find('<'); at != kNowhere; at = value.find('<', at + 1)) {
        if (opens_uri(at)) {
            return at;
        }
    }
    return proper;
}

}  // namespace

bool equal_ignoring_case(std::string_view a, std::string_view b) {
    return std::ranges::equal(a, b, [](char one, char other) {
        return one == other || (is_letter(one) && (one ^ other) == ('a' ^ 'A'));
    });
}

std::vector<std::string_view> split_list(std::string_view text, char separator) {
    std::vector<std::string_view> items;
    while (!text.empty()) {
        std::string_view item = text;
        text = cut_off(item, find_outside_groups(item, separator));
        if (item = trim(item); !item.empty()) {
            items.push_back(item);
        }
    }
    return items;
}

std::optional<std::string_view> parameter(std::string_view list, std::string_view name,
                                          char separator) {
    for (std::string_view item : split_list(list, separator)) {
        const std::string_view value = cut_off(item, item.find('='));
        if (equal_ignoring_case(trim(item), name)) {
            return trim(value);
        }
    }
    return std::nullopt;
}

std::string_view without_parameters(std::string_view value) {
    return trim(value.substr(0, value.find(';')));
}

std::optional<unsigned> leading_number(std::string_view value) {
    return parse_unsigned(value.substr(0, value.find_first_not_of("0123456789")));
}

std::string quoted_string(std::string_view text) {
    std::string quoted = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') {
            quoted += '\\';
        }
        quoted += c;
    }
    return quoted + '"';
}

std::string unquoted(std::string_view text) {
    if (text.size() < 2 || !text.starts_with('"') || !text.ends_with('"')) {
        return std::string(text);
    }
    std::string plain;
    for (std::size_t at = 1; at + 1 < text.size(); ++at) {
        at += text[at] == '\\' ? 1 : 0;
        plain += text[at];
    }
    return plain;
}

std::string escaped(std::string_view text) {
    std::string safe;
    for (const char c : text) {
        const bool is_plain =
            is_digit(c) || is_letter(c) || std::string_view("+-._*").find(c) != kNowhere;
        safe +=
            is_plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
    return safe;
}

std::string unescaped(std::string_view text) {
    std::string plain;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::string_view digits = text.substr(at + 1, 2);
        const char* end = digits.data() + digits.size();
        std::uint8_t octet = 0;
        if (text[at] == '%' && digits.size() == 2 &&
            std::from_chars(digits.data(), end, octet, 16).ptr == end) {
            plain += static_cast<char>(octet);
            at += 2;
        } else {
            plain += text[at];
        }
    }
    return plain;
}

Address Address::parse(std::string_view value) {
    const std::size_t bracket = bracket_of_uri(value);
    std::string_view name;
    if (bracket != kNowhere) {
        name = value;
        value = cut_off(name, bracket);
    }
    const std::string_view parameters = cut_off(value, value.find(bracket != kNowhere ? '>' : ';'));
    return {trim(name), trim(value), parameters};
}

std::string Address::without_parameters() const {
    return fmt::format("{}<{}>", name.empty() ? "" : quoted_string(unquoted(name)) + ' ', uri);
}

Uri Uri::parse(std::string_view text) {
    std::string_view rest = cut_off(text, text.find(':'));
    if (rest.empty() || text.empty() || !is_letter(text.front())) {
        return {};
    }
    Uri uri{.scheme = text};
    if (!uri.is_sip()) {
        return uri;
    }
    // A user may have a question mark, and a header after one may have an unescaped "@".
    const std::size_t at_sign = rest.find('@');
    if (at_sign != kNowhere && rest.find('=', rest.find('?')) > at_sign) {
        uri.user = rest;
        rest = cut_off(uri.user, at_sign);
    }
    uri.headers = cut_off(rest, rest.find('?'));
    uri.parameters = cut_off(rest, rest.find(';'));
    const std::size_t host_end = rest.starts_with('[') ? rest.find(']') : 0;
    uri.port = parse_port(trim(cut_off(rest, rest.find(':', host_end))));
    uri.host = trim(rest);
    return uri;
}

bool Uri::is_sip() const {
    return equal_ignoring_case(scheme, "sip") || equal_ignoring_case(scheme, "sips");
}

std::optional<Endpoint> Uri::endpoint(std::uint16_t default_port) const {
    const auto named = Endpoint::parse(fmt::format("{}:{}", host, port.value_or(default_port)));
    return named ? std::optional(*named) : std::nullopt;
}

std::string dialled_in(std::string_view request_uri) {
    // baresip dials a URN as sip:urn:service:sos@host, which reads as a user and a password.
    const Uri uri = Uri::parse(request_uri);
    return uri.is_sip() ? unescaped(uri.user.empty() ? uri.host : uri.user)
                        : std::string(request_uri);
}

}  // namespace hrpd_sos::gateway
