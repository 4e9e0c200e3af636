// The control messages of sendmsg() and recvmsg(), as values (cmsg(3)).
#pragma once

#include <sys/socket.h>

#include <cstring>
#include <optional>

namespace hrpd_sos {

template <typename Value>
std::optional<Value> find_control(msghdr& message, int level, int type) {
    for (cmsghdr* header = CMSG_FIRSTHDR(&message); header != nullptr;
         header = CMSG_NXTHDR(&message, header)) {
        if (header->cmsg_level == level && header->cmsg_type == type) {
            Value value{};
            std::memcpy(&value, CMSG_DATA(header), sizeof value);
            return value;
        }
    }
    return std::nullopt;
}

/// Makes it the only one. The message's control buffer must have room for it.
template <typename Value>
void set_control(msghdr& message, int level, int type, const Value& value) {
    auto* header = static_cast<cmsghdr*>(message.msg_control);
    header->cmsg_len = CMSG_LEN(sizeof value);
    header->cmsg_level = level;
    header->cmsg_type = type;
    std::memcpy(CMSG_DATA(header), &value, sizeof value);
    message.msg_controllen = CMSG_SPACE(sizeof value);
}

}  // namespace hrpd_sos
