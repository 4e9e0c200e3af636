#include "ue_client/gateway/sip/framer.h"

#include "ue_client/gateway/sip/parser.h"

namespace hrpd_sos::gateway {

std::optional<Frame> Framer::next() {
    to_skip_ -= take(to_skip_).size();
    // Between messages there may be keep-alives, the answers to ours, and stray NULs.
    while (!input_.empty() && static_cast<unsigned char>(input_.front()) <= ' ') {
        if (input_.starts_with(kKeepAlive)) {
            return Frame{Frame::Kind::keep_alive, take(kKeepAlive.size())};
        }
        if (kKeepAlive.starts_with(input_)) {
            return std::nullopt;
        }
        take(1);
    }

    const auto head_size = size_of_head(input_);
    if (!head_size) {
        if (input_.size() > kMaxMessageSize) {
            return Frame{Frame::Kind::endless, take(input_.size())};
        }
        return std::nullopt;
    }
    const auto body_size = content_length(std::string_view(input_).substr(0, *head_size));
    if (!body_size) {
        return Frame{Frame::Kind::endless, take(*head_size)};
    }
    if (*body_size > kMaxMessageSize || *head_size + *body_size > kMaxMessageSize) {
        to_skip_ = *body_size;
        return Frame{Frame::Kind::too_large, take(*head_size)};
    }
    if (input_.size() < *head_size + *body_size) {
        return std::nullopt;
    }
    return Frame{Frame::Kind::message, take(*head_size + *body_size)};
}

std::string Framer::take(std::size_t size) {
    std::string taken = input_.substr(0, size);
    input_.erase(0, size);
    return taken;
}

}  // namespace hrpd_sos::gateway
