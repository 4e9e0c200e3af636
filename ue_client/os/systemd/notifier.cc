#include "ue_client/os/systemd/notifier.h"

#include <algorithm>
#include <cstdlib>

#include <systemd/sd-daemon.h>

#include "ue_client/os/log.h"

namespace hrpd_sos {
namespace {

constexpr const char* kNotifySocket = "NOTIFY_SOCKET";
constexpr int kUnsetEnvironment = 1;

}  // namespace

Notifier::Notifier(EventLoop& loop) : watchdog_(loop, [this] { feed_watchdog(); }) {
    if (const char* address = std::getenv(kNotifySocket)) {
        notify_socket_ = address;
        unsetenv(kNotifySocket);
    }
    std::uint64_t microseconds = 0;
    if (sd_watchdog_enabled(kUnsetEnvironment, &microseconds) > 0) {
        watchdog_interval_ = std::max(Duration(microseconds / 1000 / 2), Duration(1));
        feed_watchdog();
    }
}

void Notifier::feed_watchdog() {
    notify("WATCHDOG=1");
    watchdog_.set(EventLoop::now() + watchdog_interval_);
}

void Notifier::store(const std::vector<int>& descriptors) const {
    // Polling would make systemd drop a socket that has an ICMP error waiting.
    notify("FDSTORE=1\nFDPOLL=0\nFDNAME=stored", descriptors);
}

std::vector<Descriptor> Notifier::take_stored() const {
    std::vector<Descriptor> stored;
    for (int left = sd_listen_fds(kUnsetEnvironment); left > 0; --left) {
        stored.emplace_back(SD_LISTEN_FDS_START + left - 1);
    }
    if (!stored.empty()) {
        notify("FDSTOREREMOVE=1\nFDNAME=stored");
    }
    return stored;
}

void Notifier::notify(const std::string& state, const std::vector<int>& descriptors) const {
    if (notify_socket_.empty()) {
        return;
    }
    // sd_notify() takes its address from the environment only.
    setenv(kNotifySocket, notify_socket_.c_str(), 1);
    if (const int result =
            sd_pid_notify_with_fds(0, kUnsetEnvironment, state.c_str(), descriptors.data(),
                                   static_cast<unsigned>(descriptors.size()));
        result < 0) {
        log::warning("{}", system_error("cannot notify systemd", -result).message);
    }
}

}  // namespace hrpd_sos
