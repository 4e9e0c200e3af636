// The gateway's calls to the daemon, none of which holds up the others. Each calls back from the
// event loop only, and may be destroyed then.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include "ue_client/api/varlink/varlink_client.h"
#include "ue_client/gateway/call/host.h"
#include "ue_client/os/event_loop.h"

namespace hrpd_sos::gateway {

/// A connection that is made again after each failure.
class DaemonConnection : public std::enable_shared_from_this<DaemonConnection> {
public:
    DaemonConnection(EventLoop& loop, std::string socket_path, Duration pause);
    virtual ~DaemonConnection() = default;

    /// Make the object with std::make_shared first.
    void start() { next_try_.set(EventLoop::now()); }

protected:
    virtual void on_connect(VarlinkClient& client) = 0;
    virtual void on_reply(const Json& reply) = 0;
    virtual void on_trouble(const Error& error) = 0;

    void try_again(const Error& error);
    void stop();

private:
    void connect();
    void read();

    EventLoop& loop_;
    std::string socket_path_;
    Duration pause_;
    std::optional<VarlinkClient> client_;
    std::optional<Watch> watch_;
    Timer next_try_;
};

/// The daemon keeps nothing of a call, so a question that a restart has lost is simply put again.
class StepQuery : public DaemonConnection {
public:
    StepQuery(EventLoop& loop, std::string socket_path, Question question, Host::OnStep on_step);

private:
    void on_connect(VarlinkClient& client) override;
    void on_reply(const Json& reply) override;
    void on_trouble(const Error& error) override;
    /// How long the daemon may be away.
    Duration patience() const;
    void finish(const Result<PlannedStep>& step);

    Question question_;
    Host::OnStep on_step_;
    bool daemon_is_older_ = false;
    /// The daemon has answered on this connection.
    bool alive_ = false;
    std::optional<Error> trouble_;
    Timer time_limit_;
    Timer patience_;
};

/// Follows GetAccessNetwork, and gives the P-Access-Network-Info of each reply.
class AccessNetworkWatch : public DaemonConnection {
public:
    AccessNetworkWatch(EventLoop& loop, std::string socket_path,
                       std::function<void(const std::string&)> on_change);

private:
    void on_connect(VarlinkClient& client) override;
    void on_reply(const Json& reply) override;
    void on_trouble(const Error& error) override;

    std::function<void(const std::string&)> on_change_;
};

}  // namespace hrpd_sos::gateway
