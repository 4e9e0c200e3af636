// The hook runs this repair on every packet that Kea receives, whoever sent it.
#include "common/bare_form.h"
#include "common/dhcp_message.h"
#include "tests/fuzz/fuzz.h"

namespace hrpd_sos::fuzz {
namespace {

/// Written apart from OptionWalker, so that each checks the other.
bool is_whole(Family family, ByteView message) {
    std::size_t at = Dhcp6Message::kOptionsOffset;
    if (family == Family::ipv6) {
        while (at + 4 <= message.size()) {
            at += 4 + read_number(message, at + 2, 2);
        }
        return at == message.size();
    }
    for (at = Dhcp4Message::kOptionsOffset; at + 1 < message.size() && message[at] != 255;) {
        at += message[at] == 0 ? 1 : 2 + message[at + 1];
    }
    return at < message.size() && message[at] == 255;
}

bool only_gained_zeros(ByteView before, ByteView after) {
    for (const std::uint8_t octet : after) {
        if (!before.empty() && before.front() == octet) {
            before = before.subspan(1);
        } else if (octet != 0) {
            return false;
        }
    }
    return before.empty();
}

/// Steps into a relay message and its repair, which must differ only in the message they carry.
void unwrap(ByteView& before, ByteView& after) {
    const auto same = [](ByteView a, ByteView b) { return as_text(a) == as_text(b); };
    OptionWalker walker(Family::ipv6, before, Dhcp6Message::kRelayOptionsOffset);
    do {
        require(walker.next(), "a repaired relay message carries a message");
    } while (walker.code() != option6::kRelayMessage);
    const std::size_t start = walker.offset() + 4;
    const std::size_t size = walker.payload().size() + after.size() - before.size();
    require(read_number(after, start - 2, 2) == size, "a relay's length follows the repair");
    require(same(before.first(start - 2), after.first(start - 2)) &&
                same(before.subspan(start + walker.payload().size()), after.subspan(start + size)),
            "what a relay added is untouched");
    before = walker.payload();
    after = after.subspan(start, size);
}

void check_repair(Family family, ByteView message) {
    const auto repaired = repair_bare_form(family, message);
    if (!repaired) {
        return;
    }
    require(!repair_bare_form(family, *repaired), "a repaired message needs no repair");
    const std::size_t fill = option_header_size(family);
    const std::size_t growth = repaired->size() - message.size();
    require(growth == fill || growth == 2 * fill, "a repair adds one fill or two");

    ByteView after = *repaired;
    while (family == Family::ipv6 && Dhcp6Message::is_relay(message[0])) {
        unwrap(message, after);
    }
    require(is_whole(family, after), "a repaired message is well formed");
    require(only_gained_zeros(message, after), "a repair adds zeros and changes nothing");
    require(as_text(message).find(std::string_view("\0\0\x15\x9f", 4)) != std::string_view::npos,
            "only a message that names 3GPP2 is repaired");
}

}  // namespace

void fuzz_one(ByteView input) {
    check_repair(Family::ipv4, input);
    check_repair(Family::ipv6, input);
}

}  // namespace hrpd_sos::fuzz
