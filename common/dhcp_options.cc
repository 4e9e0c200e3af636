#include "common/dhcp_options.h"

#include <algorithm>
#include <string>

namespace hrpd_sos {

const Bytes* find_option(const Options& options, OptionCode code) {
    for (const Option& option : options) {
        if (option.code == code) {
            return &option.payload;
        }
    }
    return nullptr;
}

void append_option(Bytes& out, Family family, const Option& option) {
    const std::size_t field_size = option_header_size(family) / 2;
    const std::size_t most = family == Family::ipv4 ? 0xff : 0xffff;
    ByteView rest = option.payload;
    assert(family == Family::ipv4 || rest.size() <= most);
    do {
        const std::size_t length = std::min(rest.size(), most);
        append_number(out, option.code, field_size);
        append_number(out, length, field_size);
        append(out, rest.first(length));
        rest = rest.subspan(length);
    } while (!rest.empty());
}

std::size_t start_of_padding(ByteView message) {
    std::size_t offset = message.size();
    while (offset > 0 &&
           (message[offset - 1] == option4::kPad || message[offset - 1] == option4::kEnd)) {
        --offset;
    }
    return offset;
}

Result<Options> read_options(Family family, ByteView message, std::size_t offset) {
    Options options;
    OptionWalker walker(family, message, offset);
    while (walker.next()) {
        options.push_back({walker.code(), to_bytes(walker.payload())});
    }
    if (walker.truncated()) {
        return Error{"the option at offset " + std::to_string(walker.offset()) +
                     " runs past the end of the message"};
    }
    return options;
}

}  // namespace hrpd_sos
