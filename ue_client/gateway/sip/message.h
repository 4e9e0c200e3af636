// A SIP message as a plain value, and its text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hrpd_sos::gateway {

inline constexpr std::size_t kMaxMessageSize = std::size_t{16} * 1024;
inline constexpr std::string_view kSdpType = "application/sdp";
/// What keep-alives are made of.
inline constexpr std::string_view kFiller{"\0\r\n\t ", 5};

struct Header {
    std::string name;
    std::string value;
};

/// The body of a message, or one part of a multipart body.
struct Body {
    /// In lower case, without parameters.
    std::string type;
    std::string content;
    /// The Content-ID, without its angle brackets.
    std::string id;
};

/// A From or To header.
struct Party {
    /// The whole value, the tag included.
    std::string text;
    std::string tag;

    /// This party if it has a tag already.
    Party tagged(const std::string& new_tag) const;
};

struct Message {
    /// For a response, the method of its request.
    std::string method;
    std::string uri;
    /// 0 for a request.
    unsigned status = 0;
    std::string reason;
    /// Each Via header, which may be a list.
    std::vector<std::string> vias;
    /// The branch of the top Via.
    std::string branch;
    Party from;
    Party to;
    std::string call_id;
    std::uint32_t sequence = 0;
    /// The other headers.
    std::vector<Header> headers;
    std::vector<Body> bodies;

    bool is_request() const { return status == 0; }
    bool is_provisional() const { return status >= 100 && status < 200; }
    bool is_success() const { return status >= 200 && status < 300; }

    /// The first header of this name, in any letter case. Empty if there is none.
    std::string_view value(std::string_view name) const;
    /// Each item of the lists in the headers of this name.
    std::vector<std::string> items(std::string_view name) const;
    bool lists(std::string_view name, std::string_view item) const;

    /// The URI of the first Contact that has one, or "".
    std::string contact_uri() const;

    /// A header with no value is left out.
    void add(std::string name, std::string_view value);
    /// The same, in place of all headers of that name.
    void set(std::string name, std::string_view value);

    /// The first body of this type, or null.
    const Body* body(std::string_view type) const;

    /// A control character in a header becomes a space, so no value can start a line of its own.
    std::string to_text() const;
};

/// With the standard phrase, and with the request's To.
Message response_to(const Message& request, unsigned status);

/// Explains a refusal in a Warning header (RFC 3261 20.43).
void add_warning(Message& response, std::string_view text);

}  // namespace hrpd_sos::gateway
