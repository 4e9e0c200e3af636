#pragma once

#include <string>
#include <vector>

#include "ue_client/os/event_loop.h"
#include "ue_client/os/posix.h"

namespace hrpd_sos {

/// Tells systemd the program's state, and feeds the watchdog for as long as the event loop turns.
/// It takes systemd's variables out of the environment, so that no child inherits them. With no
/// service manager, it does nothing.
class Notifier {
public:
    explicit Notifier(EventLoop& loop);

    /// A line of sd_notify(3), such as "READY=1".
    void notify(const std::string& state, const std::vector<int>& descriptors = {}) const;

    /// Has systemd hold them for the unit's next process.
    void store(const std::vector<int>& descriptors) const;
    /// For that process. systemd lets go of them.
    std::vector<Descriptor> take_stored() const;

private:
    void feed_watchdog();

    std::string notify_socket_;
    Duration watchdog_interval_{};
    Timer watchdog_;
};

}  // namespace hrpd_sos
