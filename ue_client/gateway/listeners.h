// The ports at which phones reach the gateway. What cannot be bound is logged, and tried again.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ue_client/gateway/sip_port.h"

namespace hrpd_sos::gateway {

class Listeners {
public:
    explicit Listeners(EventLoop& loop) : next_try_(loop, [this] { bind(); }) {}

    void add(std::shared_ptr<SipPort> port) { entries_.push_back({std::move(port)}); }
    /// What it does not take of `inherited` is closed, and its port is free for the next try.
    void bind(Inherited inherited = {});

    /// Each address and port that has a socket.
    std::vector<std::string> served() const;
    std::vector<int> descriptors() const;
    /// True if nothing is served, and not for want of an address that may yet come.
    bool is_hopeless() const;

private:
    struct Entry {
        std::shared_ptr<SipPort> port;
        /// Those that have been logged.
        std::vector<Error> faults;
    };

    std::vector<Entry> entries_;
    Timer next_try_;
};

}  // namespace hrpd_sos::gateway
