// What has become of the audio from one peer, so that a silent call can be explained.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "common/boot_time.h"
#include "common/endpoint.h"

namespace hrpd_sos::gateway {

class Tally {
public:
    enum class Drop : std::uint8_t { not_rtp, too_large, stranger, no_destination, unsent };

    /// It forgets the drops so far.
    void count_relayed(TimePoint now);
    void count_dropped(Drop drop, const Endpoint& source, std::string detail = "");

    TimePoint last_relayed() const { return last_relayed_; }
    /// For people: what has been dropped since then.
    std::string describe_drops() const;

private:
    struct Dropped {
        std::uint64_t count = 0;
        /// Those of the latest.
        Endpoint source;
        std::string detail;
    };

    TimePoint last_relayed_;
    std::map<Drop, Dropped> drops_;
};

}  // namespace hrpd_sos::gateway
