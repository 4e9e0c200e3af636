// Logs when an answered call has no audio in one direction, and when it has again.
#pragma once

#include <chrono>
#include <cstdint>

#include "ue_client/gateway/media/media_end.h"
#include "ue_client/gateway/sip/agenda.h"

namespace hrpd_sos::gateway {

class AudioWatch {
public:
    static constexpr std::chrono::seconds kSilence{5};

    /// For what comes from `side`, whose `end` must outlive the watch.
    AudioWatch(Agenda& agenda, Side side, const MediaEnd& end);

private:
    enum class State : std::uint8_t { flowing, held, silent };

    void check();

    Agenda& agenda_;
    Side side_;
    const MediaEnd& end_;
    State state_ = State::flowing;
    Alarm alarm_;
};

}  // namespace hrpd_sos::gateway
