// The simulated clock, chance, and the links on which packets travel.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "common/boot_time.h"
#include "common/endpoint.h"

namespace hrpd_sos::simulation {

using namespace std::chrono_literals;
using Event = std::function<void()>;

IpAddress address(std::string_view text);

/// Only the generator's raw numbers are used, so a seed means the same with every library.
class Dice {
public:
    explicit Dice(std::uint64_t seed) : generator_(seed) {}

    std::uint64_t next() { return generator_(); }
    bool percent(unsigned chance) { return next() % 100 < chance; }
    Duration between(Duration least, Duration most) {
        return least + Duration(next() % static_cast<std::uint64_t>((most - least).count() + 1));
    }
    template <typename T>
    T one_of(std::initializer_list<T> choices) {
        return *(choices.begin() + next() % choices.size());
    }

private:
    std::mt19937_64 generator_;
};

/// The same in each direction.
struct Link {
    Duration delay = 1ms;
    /// Each packet takes up to this much longer, so packets overtake each other.
    Duration jitter{};
    unsigned loss_percent = 0;
    unsigned duplicate_percent = 0;
    bool drops_fragments = false;
};

/// Between the device and a peer.
struct Connection {
    Endpoint device;
    Endpoint peer;
    /// False once that end has closed or lost it.
    bool open_at_device = false;
    bool open_at_peer = false;
    /// A firewall has forgotten it, and drops its packets without a word.
    bool forgotten = false;
    /// When all that is under way will have arrived.
    TimePoint busy_to_device;
    TimePoint busy_to_peer;
};

/// How a peer exchanges messages with one of the device's SIP ports.
struct Path {
    Endpoint device;
    Endpoint peer;
    /// Null for UDP.
    std::shared_ptr<Connection> connection;
};

class World {
public:
    explicit World(std::uint64_t seed) : dice(seed) {}

    TimePoint now() const { return now_; }
    void after(Duration delay, Event event) { events_.emplace(now_ + delay, std::move(event)); }
    Deadline next_event() const { return events_.empty() ? Deadline() : events_.begin()->first; }
    /// Runs the first event if it is due then.
    void advance_to(TimePoint time);

    /// `arrive` runs for each copy that gets through.
    void send_datagram(const Link& link, std::size_t size, const Event& arrive);
    /// A lost segment is sent again, after `timeout` at first, and holds up those behind it.
    void send_segment(const Link& link, Duration timeout, TimePoint& busy, Event arrive);

    std::string token();
    void note(const std::string& what, std::string_view message = "");
    /// Notes a broken promise.
    void complain(const std::string& fault);

    Dice dice;
    /// It is kept only if this is not nothing.
    std::optional<std::string> trace;
    std::vector<std::string> faults;

private:
    TimePoint now_{1h};
    TimePoint start_ = now_;
    std::multimap<TimePoint, Event> events_;
};

}  // namespace hrpd_sos::simulation
