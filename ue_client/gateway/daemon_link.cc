#include "ue_client/gateway/daemon_link.h"

#include <nlohmann/json.hpp>

#include "ue_client/api/method_table.h"
#include "ue_client/os/log.h"

namespace hrpd_sos::gateway {
namespace {

/// The media of other calls waits while a connection is made.
constexpr Duration kConnectTimeout{5};
constexpr Duration kQueryPause{100};
constexpr Duration kWatchPause{2000};
constexpr Duration kPatience{10000};
/// A PBX that offers every number here first then has its answer within 2 s.
constexpr Duration kShortPatience{1900};
/// Longer than the daemon lets any Prepare take.
constexpr std::chrono::seconds kTimeLimit{130};

}  // namespace

DaemonConnection::DaemonConnection(EventLoop& loop, std::string socket_path, Duration pause)
    : loop_(loop),
      socket_path_(std::move(socket_path)),
      pause_(pause),
      next_try_(loop, [this] { connect(); }) {}

void DaemonConnection::try_again(const Error& error) {
    stop();
    next_try_.set(EventLoop::now() + pause_);
    on_trouble(error);
}

void DaemonConnection::stop() {
    next_try_.set(std::nullopt);
    watch_.reset();
    client_.reset();
}

void DaemonConnection::connect() {
    auto client = VarlinkClient::connect(socket_path_, kConnectTimeout);
    if (!client) {
        return try_again(client.error());
    }
    on_connect(client_.emplace(*std::move(client)));
    watch_.emplace(loop_, client_->descriptor(), Interest::read, [this] { read(); });
}

void DaemonConnection::read() {
    const auto self = shared_from_this();
    while (client_ && self.use_count() > 1) {
        const auto reply = client_->try_receive();
        if (!reply) {
            return try_again(reply.error());
        }
        if (!*reply) {
            return;
        }
        on_reply(**reply);
    }
}

StepQuery::StepQuery(EventLoop& loop, std::string socket_path, Question question,
                     Host::OnStep on_step)
    : DaemonConnection(loop, std::move(socket_path), kQueryPause),
      question_(std::move(question)),
      on_step_(std::move(on_step)),
      time_limit_(loop, [this] { finish(Error{"hrpd-sosd did not answer"}); }),
      patience_(loop, [this] { finish(trouble_.value_or(Error{"hrpd-sosd is not running"})); }) {
    patience_.set(EventLoop::now() + patience());
    time_limit_.set(EventLoop::now() + kTimeLimit);
}

void StepQuery::on_connect(VarlinkClient& client) {
    // Prepare may take long, and systemd accepts connections even for a daemon that cannot start.
    // So a question that is answered at once goes first.
    client.send("org.varlink.service.GetInfo", Json(), false);
    client.send(question_.prepares ? "org.hrpdsos.Ue.Prepare" : "org.hrpdsos.Ue.Plan",
                daemon_is_older_ ? question_.older_parameters() : question_.parameters(), false);
}

void StepQuery::on_reply(const Json& reply) {
    const Json error = reply.value("error", Json());
    if (error.is_null() && !std::exchange(alive_, true)) {
        trouble_.reset();
        return patience_.set(std::nullopt);
    }
    if (error.is_null()) {
        return finish(PlannedStep::from_plan(reply.value("parameters", Json())));
    }
    const Error refusal{"hrpd-sosd refused: " + to_text(reply)};
    if (error == kPermissionDenied && std::exchange(question_.prepares, false)) {
        log::error("{}; going on with no MEID, no location and no way to bring a link up",
                   refusal.message);
    } else if (error != "org.varlink.service.InvalidParameter" ||
               std::exchange(daemon_is_older_, true)) {
        return error == kLimitExceeded ? try_again(refusal) : finish(refusal);
    }
    stop();
    alive_ = false;
    patience_.set(EventLoop::now() + patience());
    start();
}

void StepQuery::on_trouble(const Error& error) {
    if (std::exchange(alive_, false)) {
        patience_.set(EventLoop::now() + patience());
    }
    if (!std::exchange(trouble_, error)) {
        log::warning("{}; trying again for {} s", error.message,
                     std::chrono::ceil<std::chrono::seconds>(patience()).count());
    }
}

Duration StepQuery::patience() const {
    return question_.is_unlikely ? kShortPatience : kPatience;
}

void StepQuery::finish(const Result<PlannedStep>& step) {
    stop();
    time_limit_.set(std::nullopt);
    patience_.set(std::nullopt);
    notify(on_step_, step);
}

AccessNetworkWatch::AccessNetworkWatch(EventLoop& loop, std::string socket_path,
                                       std::function<void(const std::string&)> on_change)
    : DaemonConnection(loop, std::move(socket_path), kWatchPause),
      on_change_(std::move(on_change)) {}

void AccessNetworkWatch::on_connect(VarlinkClient& client) {
    client.send("org.hrpdsos.Ue.GetAccessNetwork", Json(), true);
}

// An older daemon refuses the method, and closes the connection when it is restarted.
void AccessNetworkWatch::on_reply(const Json& reply) {
    const Json::json_pointer place("/parameters/access_network_info");
    if (reply.contains(place) && reply.at(place).is_string()) {
        notify(on_change_, reply.at(place).get<std::string>());
    }
}

void AccessNetworkWatch::on_trouble(const Error& error) {
    log::debug("cannot follow the access network: {}", error.message);
}

}  // namespace hrpd_sos::gateway
