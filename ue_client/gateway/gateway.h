// Gives the gateway's core real sockets, the real clock and the daemon.
#pragma once

#include <map>
#include <memory>
#include <random>
#include <string>

#include "ue_client/gateway/call/switchboard.h"
#include "ue_client/gateway/sip_port.h"

namespace hrpd_sos::gateway {

class Gateway final : private Host {
public:
    Gateway(EventLoop& loop, std::string daemon_socket);

    void set_credentials(Credentials credentials) { core_.set_credentials(std::move(credentials)); }
    /// A port for phones, which the caller binds.
    std::shared_ptr<SipPort> add_port(const Endpoint& endpoint);
    /// Tells both ends of each call that it is over.
    void hang_up();
    /// See Switchboard.
    void retire(const Callback& on_due);

private:
    void send(const Flow& flow, std::string_view text) override;
    bool is_connected(const Flow& flow) const override;
    void disconnect(const Flow& flow) override;
    std::string token() override;
    Result<std::unique_ptr<MediaPorts>> open_media(const Origin& origin,
                                                   OnPacket on_packet) override;
    bool is_own(const IpAddress& address) const override { return is_own_address(address); }
    Result<Origin> origin_on(const std::string& interface, const IpAddress& address) override;
    Result<Port> open_port(const Origin& origin) override;
    void close_port(const Port& port) override { ports_.erase(port.id); }
    bool is_usable(const Port& port) override;
    Claim ask(const Question& question, OnStep on_step) override;
    Claim follow_access_network() override;

    std::shared_ptr<SipPort> make_port(const Origin& origin, std::uint16_t number);
    /// Null if it has been closed.
    SipPort* find(const Port& port) const;
    void run(const Callback& event);

    EventLoop& loop_;
    std::string daemon_socket_;
    /// Not getrandom(), which may block early in the boot of a small device.
    std::random_device random_{"/dev/urandom"};
    std::uint32_t ports_opened_ = 0;
    std::map<PortId, std::shared_ptr<SipPort>> ports_;
    Timer timer_;
    Switchboard core_;
};

}  // namespace hrpd_sos::gateway
