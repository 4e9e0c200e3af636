// The machine that the real gateway core runs on: its link, its sockets and its daemon.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tests/simulation/daemon.h"
#include "tests/simulation/peer.h"
#include "ue_client/gateway/call/switchboard.h"

namespace hrpd_sos::simulation {

/// What a host does with a packet for its SIP port.
enum class Reception : std::uint8_t { takes, refuses, drops };

class Device final : private gateway::Host {
public:
    static inline const Endpoint kGateway{address("127.0.0.1"), 5060};
    /// The default route's.
    static inline const IpAddress kWiFi = address("10.0.0.2");

    struct Neighbour {
        Peer* peer = nullptr;
        std::function<Reception(Transport)> reception;
    };

    Device(World& world, Daemon daemon);

    /// Runs the world and the gateway, until `done` says so or for that long.
    void run(Duration limit, const std::function<bool()>& done = nullptr);

    /// Nothing takes the link away. The daemon hears of it after `lag`.
    void set_address(std::optional<IpAddress> new_address, Duration lag);
    const std::optional<IpAddress>& own_address() const { return address_; }
    void set_sector(unsigned number);
    /// Each connection with this host is reset, or forgotten by a firewall.
    void reset_connections(const IpAddress& host);
    void forget_connections();

    /// A peer sends this. Over TCP it connects anew if it has to.
    void carry_in(Path& path, const std::string& text);
    /// Whether RTP that one end sends reaches the other.
    bool carries(const Voice& from, const Voice& to);

    /// As SIGTERM does.
    void hang_up();
    /// As an upgrade does.
    void retire(const Event& on_due);
    /// Sockets, calls, transactions and questions.
    std::size_t resources() const;
    bool has_work() const { return core_->deadline().has_value(); }

    std::map<IpAddress, Neighbour> neighbours;
    Link radio;
    Link local;
    /// A firewall lets UDP in only for this long after some has gone out.
    std::optional<Duration> pinhole;
    /// This share of the messages to the gateway comes with a line lost, cut, doubled or changed.
    unsigned damage_percent = 0;

private:
    class Ports;

    void send(const gateway::Flow& flow, std::string_view text) override;
    bool is_connected(const gateway::Flow& flow) const override;
    void disconnect(const gateway::Flow& flow) override;
    std::string token() override { return world_.token(); }
    Result<std::unique_ptr<gateway::MediaPorts>> open_media(const Origin& origin,
                                                            OnPacket on_packet) override;
    bool is_own(const IpAddress& address) const override;
    Result<Origin> origin_on(const std::string& interface, const IpAddress& address) override;
    Result<gateway::Port> open_port(const Origin& origin) override;
    void close_port(const gateway::Port& port) override { ports_.erase(port.endpoint()); }
    bool is_usable(const gateway::Port& port) override { return has(port.origin.address); }
    gateway::Claim ask(const gateway::Question& question, OnStep on_step) override;
    gateway::Claim follow_access_network() override;

    /// A connection as the device holds it.
    struct Socket {
        std::shared_ptr<Connection> connection;
        std::vector<std::string> unsent;
    };
    /// Ours and the peer's.
    using Ends = std::pair<Endpoint, Endpoint>;

    bool has(const IpAddress& own) const { return own == address_ || own == kGateway.address; }
    const Link& link_of(const Endpoint& own) const { return own == kGateway ? local : radio; }
    Reception reception_at(const Endpoint& peer, Transport transport) const;
    /// Gives the core an event of this port, unless the port or its address has gone.
    void raise(const Endpoint& own, Transport transport, const Endpoint& remote,
               const std::function<void(const gateway::Flow&)>& event);
    void send_udp(const Path& path, const std::string& text);
    void dial(const std::shared_ptr<Connection>& connection, Duration timeout);
    void send_tcp(const std::shared_ptr<Connection>& connection, const std::string& text);
    void break_off(const std::shared_ptr<Connection>& connection);
    bool holds(const std::shared_ptr<Connection>& connection) const;
    void answer(const std::weak_ptr<OnStep>& asker, const gateway::Question& question,
                TimePoint limit);
    void announce();
    std::string damaged(const std::string& text);

    World& world_;
    Daemon daemon_;
    std::optional<IpAddress> address_;
    std::uint16_t next_port_ = 40000;
    std::map<Endpoint, gateway::Port> ports_;
    std::map<Ends, Socket> sockets_;
    std::map<Ends, TimePoint> last_sent_;
    std::map<Endpoint, OnPacket> media_;
    std::vector<Ends> media_sent_;
    std::vector<std::weak_ptr<void>> claims_;
    std::weak_ptr<void> follower_;
    std::unique_ptr<gateway::Switchboard> core_;
};

}  // namespace hrpd_sos::simulation
