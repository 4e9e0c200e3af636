#include "ue_client/gateway/call/audio_watch.h"

#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {

AudioWatch::AudioWatch(Agenda& agenda, Side side, const MediaEnd& end)
    : agenda_(agenda), side_(side), end_(end), alarm_(agenda, [this] { check(); }) {
    alarm_.set(kSilence);
}

void AudioWatch::check() {
    const Duration left = end_.tally().last_relayed() + kSilence - agenda_.now();
    const State quiet = end_.is_muted() ? State::held : State::silent;
    const State before = std::exchange(state_, left > Duration() ? State::flowing : quiet);
    alarm_.set(state_ == State::flowing ? left : kSilence);
    if (state_ == before) {
        return;
    }
    const std::string way =
        fmt::format("from the {} to the {}", to_string(side_), to_string(opposite(side_)));
    switch (state_) {
    case State::flowing:
        return log::info("there is audio {} now", way);
    case State::held:
        return log::info("no audio {} for {} s: the call is on hold", way, kSilence.count());
    case State::silent:
        return log::warning("no audio {} for {} s: {}", way, kSilence.count(),
                            end_.tally().describe_drops());
    }
}

}  // namespace hrpd_sos::gateway
