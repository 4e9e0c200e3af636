#include "tests/simulation/device.h"

#include <algorithm>

#include "common/text.h"

namespace hrpd_sos::simulation {
namespace {

using gateway::Flow;

/// Linux's, and the daemon's shipped prepare_timeout.
constexpr Duration kSynTimeout = 1s;
constexpr Duration kLeastTimeout = 200ms;
constexpr Duration kUserTimeout = 30s;
constexpr Duration kPrepareTimeout = 15s;

}  // namespace

class Device::Ports : public gateway::MediaPorts {
public:
    Ports(Device& device, const Endpoint& own) : device_(device), own_(own) {}
    ~Ports() override { device_.media_.erase(own_); }

    std::uint16_t number() const override { return own_.port; }
    Result<> send(gateway::Channel /*channel*/, std::string_view /*packet*/,
                  const Endpoint& destination) override {
        device_.media_sent_.emplace_back(own_, destination);
        return {};
    }

private:
    Device& device_;
    Endpoint own_;
};

Device::Device(World& world, Daemon daemon) : world_(world), daemon_(std::move(daemon)) {
    core_ = std::make_unique<gateway::Switchboard>(static_cast<gateway::Host&>(*this));
    core_->set_credentials({"private@example.net", "secret"});
    ports_[kGateway] = {gateway::PortId{kGateway.port}, {kGateway.address}, kGateway.port};
    address_ = address("192.0.2.10");
    daemon_.set_address(address_);
}

void Device::run(Duration limit, const std::function<bool()>& done) {
    const TimePoint end = world_.now() + limit;
    while (!done || !done()) {
        const Deadline next = earlier(world_.next_event(), core_->deadline());
        if (!is_due(next, end)) {
            return world_.advance_to(end);
        }
        world_.advance_to(*next);
        core_->run(world_.now(), nullptr);
    }
}

void Device::set_address(std::optional<IpAddress> new_address, Duration lag) {
    world_.note("the address is " + (new_address ? new_address->to_string() : "gone"));
    address_ = new_address;
    world_.after(lag, [this] {
        daemon_.set_address(address_);
        announce();
    });
}

void Device::set_sector(unsigned number) {
    daemon_.set_sector(number);
    announce();
}

void Device::announce() {
    if (!follower_.expired()) {
        core_->run(world_.now(),
                   [this] { core_->on_access_network(daemon_.access_network_info()); });
    }
}

void Device::reset_connections(const IpAddress& host) {
    for (const auto& [ends, socket] : sockets_) {
        if (ends.second.address == host) {
            socket.connection->open_at_peer = false;
            world_.send_datagram(radio, 0, [this, one = socket.connection] { break_off(one); });
        }
    }
}

void Device::forget_connections() {
    for (const auto& [ends, socket] : sockets_) {
        socket.connection->forgotten = true;
    }
}

void Device::carry_in(Path& path, const std::string& text) {
    world_.note(path.peer.to_string() + " to " + path.device.to_string() +
                    (path.connection ? " by TCP" : ""),
                text);
    const bool is_damaged = damage_percent > 0 && world_.dice.percent(damage_percent);
    const auto deliver = [this, sent = is_damaged ? damaged(text) : text](const Flow& flow) {
        core_->receive({gateway::Frame::Kind::message, sent}, flow);
    };
    if (!path.connection) {
        return world_.send_datagram(link_of(path.device), text.size(), [=, this] {
            const auto last = last_sent_.find({path.device, path.peer});
            if (!pinhole || path.device == kGateway ||
                (last != last_sent_.end() && world_.now() < last->second + *pinhole)) {
                raise(path.device, Transport::udp, path.peer, deliver);
            }
        });
    }
    const bool is_new = !path.connection->open_at_peer;
    if (is_new) {
        path.connection = std::make_shared<Connection>(
            Connection{path.device, {path.peer.address, ++next_port_}, true, true});
        path.connection->busy_to_device = world_.now() + 3 * radio.delay;
        sockets_[{path.device, path.connection->peer}] = {path.connection};
    }
    const auto connection = path.connection;
    world_.send_segment(radio, kLeastTimeout + 2 * radio.delay, connection->busy_to_device,
                        [=, this] {
                            if (connection->forgotten) {
                                return;
                            }
                            if (!holds(connection)) {
                                connection->open_at_peer = false;
                                return;
                            }
                            raise(connection->device, Transport::tcp, connection->peer, deliver);
                        });
}

std::string Device::damaged(const std::string& text) {
    Dice& dice = world_.dice;
    const auto views = split(text, '\n');
    std::vector<std::string> lines(views.begin(), views.end());
    std::string& line = lines.at(dice.next() % lines.size());
    const std::size_t place = dice.next() % (line.size() + 1);
    line = dice.one_of(
        {line.substr(0, place), line + '\n' + line, lines.at(dice.next() % lines.size()),
         std::string(line).replace(place, 1, 1, dice.one_of({'0', '<', '"', ';', ' '}))});
    return join(lines, "\n");
}

void Device::hang_up() {
    core_->run(world_.now(), [this] { core_->hang_up(); });
}

void Device::retire(const Event& on_due) {
    core_->run(world_.now(), [&] { core_->retire(on_due); });
}

bool Device::is_own(const IpAddress& address) const {
    return address == address_ || address == kWiFi || address.octets().front() == 127;
}

bool Device::carries(const Voice& from, const Voice& to) {
    const auto port = media_.find(from.far);
    if (port == media_.end() || !has(from.far.address)) {
        return false;
    }
    media_sent_.clear();
    port->second(gateway::Channel::rtp, "\x80" + std::string(11, '\0'),
                 from.source.value_or(from.own), world_.now());
    // Only an end that sends from another port than it names may get a second copy.
    const std::size_t most = to.source && to.source->port != to.own.port ? 2 : 1;
    return std::ranges::count(media_sent_, Ends{to.far, to.inbox.value_or(to.own)}) == 1 &&
           media_sent_.size() <= most && has(to.far.address);
}

std::size_t Device::resources() const {
    const auto is_kept = [](const auto& claim) { return !claim.expired(); };
    return ports_.size() - 1 + media_.size() + core_->size() +
           std::ranges::count_if(claims_, is_kept);
}

void Device::send(const Flow& flow, std::string_view text) {
    const Endpoint own = flow.port.endpoint();
    if (!ports_.contains(own)) {
        return;
    }
    world_.note(
        own.to_string() + " to " + flow.remote.to_string() + (flow.is_tcp() ? " by TCP" : ""),
        text);
    if (!flow.is_tcp()) {
        return send_udp({own, flow.remote}, std::string(text));
    }
    Ends ends{own, flow.remote};
    if (!sockets_.contains(ends) && flow.listening_port != 0) {
        ends.second.port = flow.listening_port;
    }
    Socket& socket = sockets_[ends];
    if (!socket.connection) {
        socket.connection = std::make_shared<Connection>(Connection{ends.first, ends.second});
        dial(socket.connection, kSynTimeout);
    }
    if (socket.connection->open_at_device) {
        send_tcp(socket.connection, std::string(text));
    } else {
        socket.unsent.emplace_back(text);
    }
}

void Device::send_udp(const Path& path, const std::string& text) {
    if (!has(path.device.address)) {
        return;
    }
    last_sent_[{path.device, path.peer}] = world_.now();
    world_.send_datagram(link_of(path.device), text.size(), [=, this] {
        const Reception reception = reception_at(path.peer, Transport::udp);
        if (reception == Reception::takes) {
            neighbours.at(path.peer.address).peer->receive(text, path);
        } else if (reception == Reception::refuses) {
            world_.send_datagram(link_of(path.device), 0, [=, this] {
                raise(path.device, Transport::udp, path.peer,
                      [this](const Flow& flow) { core_->on_broken(flow); });
            });
        }
    });
}

void Device::dial(const std::shared_ptr<Connection>& connection, Duration timeout) {
    if (!holds(connection) || connection->open_at_device) {
        return;
    }
    if (timeout > kUserTimeout) {
        return break_off(connection);
    }
    world_.after(timeout, [=, this] { dial(connection, 2 * timeout); });
    const auto complete = [=, this] {
        if (!holds(connection) || std::exchange(connection->open_at_device, true)) {
            return;
        }
        connection->open_at_peer = true;
        for (const std::string& text :
             std::exchange(sockets_.at({connection->device, connection->peer}).unsent, {})) {
            send_tcp(connection, text);
        }
        raise(connection->device, Transport::tcp, connection->peer,
              [this](const Flow& flow) { core_->on_connected(flow); });
    };
    world_.send_datagram(radio, 0, [=, this] {
        const Reception reception = reception_at(connection->peer, Transport::tcp);
        if (reception != Reception::drops && has(connection->device.address)) {
            world_.send_datagram(radio, 0, [=, this] {
                if (reception == Reception::takes) {
                    complete();
                } else if (!connection->open_at_device) {
                    break_off(connection);
                }
            });
        }
    });
}

void Device::send_tcp(const std::shared_ptr<Connection>& connection, const std::string& text) {
    if (connection->forgotten || !has(connection->device.address)) {
        return world_.after(kUserTimeout, [=, this] { break_off(connection); });
    }
    world_.send_segment(
        radio, kLeastTimeout + 2 * radio.delay, connection->busy_to_peer, [=, this] {
            if (!connection->open_at_peer) {
                return world_.after(radio.delay, [=, this] { break_off(connection); });
            }
            neighbours.at(connection->peer.address)
                .peer->receive(
                    text, {connection->device, {connection->peer.address, kSipPort}, connection});
        });
}

void Device::break_off(const std::shared_ptr<Connection>& connection) {
    if (holds(connection)) {
        world_.note("the connection to " + connection->peer.to_string() + " breaks");
        sockets_.erase({connection->device, connection->peer});
        raise(connection->device, Transport::tcp, connection->peer,
              [this](const Flow& flow) { core_->on_broken(flow); });
    }
}

bool Device::holds(const std::shared_ptr<Connection>& connection) const {
    const auto found = sockets_.find({connection->device, connection->peer});
    return found != sockets_.end() && found->second.connection == connection;
}

bool Device::is_connected(const Flow& flow) const {
    const auto found = sockets_.find({flow.port.endpoint(), flow.remote});
    return found != sockets_.end() && found->second.connection->open_at_device;
}

void Device::disconnect(const Flow& flow) {
    sockets_.erase({flow.port.endpoint(), flow.remote});
}

Reception Device::reception_at(const Endpoint& peer, Transport transport) const {
    const auto found = neighbours.find(peer.address);
    return found == neighbours.end() ? Reception::drops : found->second.reception(transport);
}

void Device::raise(const Endpoint& own, Transport transport, const Endpoint& remote,
                   const std::function<void(const Flow&)>& event) {
    if (const auto port = ports_.find(own); port != ports_.end() && has(own.address)) {
        const Flow flow{port->second, transport, remote};
        core_->run(world_.now(), [&] { event(flow); });
    }
}

Result<std::unique_ptr<gateway::MediaPorts>> Device::open_media(const Origin& origin,
                                                                OnPacket on_packet) {
    const Endpoint own{origin.address, ++next_port_};
    media_[own] = std::move(on_packet);
    return std::unique_ptr<gateway::MediaPorts>(std::make_unique<Ports>(*this, own));
}

Result<Origin> Device::origin_on(const std::string& /*interface*/, const IpAddress& address) {
    return Origin{address, 1};
}

Result<gateway::Port> Device::open_port(const Origin& origin) {
    ++next_port_;
    const gateway::Port port{gateway::PortId{next_port_}, origin, next_port_};
    return ports_[port.endpoint()] = port;
}

gateway::Claim Device::ask(const gateway::Question& question, OnStep on_step) {
    const auto asker = std::make_shared<OnStep>(std::move(on_step));
    claims_.emplace_back(asker);
    world_.after(1ms, [this, weak = std::weak_ptr(asker), question] {
        answer(weak, question, world_.now() + (question.prepares ? kPrepareTimeout : 0s));
    });
    return asker;
}

void Device::answer(const std::weak_ptr<OnStep>& asker, const gateway::Question& question,
                    TimePoint limit) {
    if (asker.expired()) {
        return;
    }
    if (!daemon_.has_link() && world_.now() < limit) {
        return world_.after(100ms, [=, this] { answer(asker, question, limit); });
    }
    const auto step = daemon_.answer(question);
    if (!step) {
        world_.complain(step.error().message);
    }
    const OnStep on_step = *asker.lock();
    core_->run(world_.now(), [&] { on_step(step); });
}

gateway::Claim Device::follow_access_network() {
    const auto claim = std::make_shared<bool>();
    claims_.emplace_back(follower_ = claim);
    world_.after(1ms, [this] { announce(); });
    return claim;
}

}  // namespace hrpd_sos::simulation
