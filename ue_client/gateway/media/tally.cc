#include "ue_client/gateway/media/tally.h"

#include <array>
#include <vector>

#include <fmt/core.h>

#include "common/text.h"

namespace hrpd_sos::gateway {
namespace {

/// By Drop.
constexpr std::array kCauses{"not RTP", "too large", "that is not the sender's address",
                             "the other side has named no address", "not sent to "};

}  // namespace

void Tally::count_relayed(TimePoint now) {
    last_relayed_ = now;
    drops_.clear();
}

void Tally::count_dropped(Drop drop, const Endpoint& source, std::string detail) {
    Dropped& dropped = drops_[drop];
    dropped = {dropped.count + 1, source, std::move(detail)};
}

std::string Tally::describe_drops() const {
    std::vector<std::string> parts;
    parts.reserve(drops_.size());
    for (const auto& [drop, dropped] : drops_) {
        parts.push_back(fmt::format("{} packet{} from {} ({}{})", dropped.count,
                                    dropped.count == 1 ? "" : "s", dropped.source.to_string(),
                                    kCauses.at(static_cast<std::size_t>(drop)), dropped.detail));
    }
    return parts.empty() ? "none has arrived, and nothing was dropped"
                         : "dropped " + join(parts, ", and ");
}

}  // namespace hrpd_sos::gateway
