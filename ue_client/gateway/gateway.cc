#include "ue_client/gateway/gateway.h"

#include <fmt/core.h>

#include "ue_client/gateway/daemon_link.h"
#include "ue_client/gateway/media_sockets.h"

namespace hrpd_sos::gateway {

Gateway::Gateway(EventLoop& loop, std::string daemon_socket)
    : loop_(loop),
      daemon_socket_(std::move(daemon_socket)),
      timer_(loop, [this] { run(nullptr); }),
      core_(*this) {}

std::shared_ptr<SipPort> Gateway::add_port(const Endpoint& endpoint) {
    const auto port = make_port({endpoint.address}, endpoint.port);
    return ports_[port->port().id] = port;
}

void Gateway::hang_up() {
    run([this] { core_.hang_up(); });
}

void Gateway::retire(const Callback& on_due) {
    run([&] { core_.retire(on_due); });
}

void Gateway::send(const Flow& flow, std::string_view text) {
    if (SipPort* port = find(flow.port)) {
        port->send(flow, text);
    }
}

bool Gateway::is_connected(const Flow& flow) const {
    const SipPort* port = find(flow.port);
    return port != nullptr && port->is_connected(flow.remote);
}

void Gateway::disconnect(const Flow& flow) {
    if (SipPort* port = find(flow.port)) {
        port->disconnect(flow.remote);
    }
}

std::string Gateway::token() {
    return fmt::format("{:08x}{:08x}", random_(), random_());
}

Result<std::unique_ptr<MediaPorts>> Gateway::open_media(const Origin& origin, OnPacket on_packet) {
    return open_media_sockets(loop_, origin, on_packet);
}

Result<Origin> Gateway::origin_on(const std::string& interface, const IpAddress& address) {
    return hrpd_sos::origin_on(interface, address);
}

Result<Port> Gateway::open_port(const Origin& origin) {
    // A UDP port that the kernel picks may be taken for TCP.
    constexpr unsigned kAttempts = 16;
    for (unsigned attempt = 1;; ++attempt) {
        const auto port = make_port(origin, 0);
        const std::vector<Error> faults = port->bind();
        if (faults.empty()) {
            return (ports_[port->port().id] = port)->port();
        }
        if (attempt == kAttempts) {
            return faults.front();
        }
    }
}

bool Gateway::is_usable(const Port& port) {
    SipPort* found = find(port);
    return found != nullptr && found->is_usable();
}

Claim Gateway::ask(const Question& question, OnStep on_step) {
    const auto query = std::make_shared<StepQuery>(
        loop_, daemon_socket_, question,
        [this, on_step](const Result<PlannedStep>& step) { run([&] { on_step(step); }); });
    query->start();
    return query;
}

Claim Gateway::follow_access_network() {
    const auto watch = std::make_shared<AccessNetworkWatch>(
        loop_, daemon_socket_,
        [this](const std::string& info) { run([&] { core_.on_access_network(info); }); });
    watch->start();
    return watch;
}

std::shared_ptr<SipPort> Gateway::make_port(const Origin& origin, std::uint16_t number) {
    return std::make_shared<SipPort>(
        loop_, Port{PortId{++ports_opened_}, origin, number},
        SipPort::Handlers{
            .on_frame = [this](const Frame& frame,
                               const Flow& flow) { run([&] { core_.receive(frame, flow); }); },
            .on_connected = [this](const Flow& flow) { run([&] { core_.on_connected(flow); }); },
            .on_broken = [this](const Flow& flow) { run([&] { core_.on_broken(flow); }); }});
}

SipPort* Gateway::find(const Port& port) const {
    const auto found = ports_.find(port.id);
    return found == ports_.end() ? nullptr : found->second.get();
}

void Gateway::run(const Callback& event) {
    core_.run(EventLoop::now(), event);
    timer_.set(core_.deadline());
}

}  // namespace hrpd_sos::gateway
