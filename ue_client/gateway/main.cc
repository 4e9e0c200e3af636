#include <csignal>
#include <cstdio>

#include "common/text.h"
#include "ue_client/args/command_line.h"
#include "ue_client/gateway/gateway.h"
#include "ue_client/gateway/listeners.h"
#include "ue_client/os/log.h"
#include "ue_client/os/posix.h"
#include "ue_client/os/systemd/notifier.h"
#include "ue_client/os/unix_socket.h"

namespace hrpd_sos::gateway {
namespace {

constexpr const char* kDefaultListen = "127.0.0.1:5060";
constexpr std::size_t kMaxCredentialsSize = 4096;

/// A bad file does not stop the gateway, since a call without credentials beats none.
void load_credentials(Gateway& gateway, const std::optional<std::string>& path) {
    if (!path) {
        return;
    }
    const auto content = read_file(*path, kMaxCredentialsSize);
    auto credentials = content ? Credentials::parse(*content) : content.error();
    if (!credentials) {
        return log::error("ignoring the credentials in {}: {}", *path, credentials.error().message);
    }
    gateway.set_credentials(*std::move(credentials));
}

Result<std::vector<Endpoint>> endpoints_in(const Arguments& arguments) {
    std::vector<Endpoint> endpoints;
    for (const std::string& text : arguments.has("--listen")
                                       ? arguments.values("--listen")
                                       : std::vector<std::string>{kDefaultListen}) {
        const auto endpoint = Endpoint::parse(text);
        if (!endpoint) {
            return endpoint.error().in("--listen");
        }
        endpoints.push_back(*endpoint);
    }
    return endpoints;
}

ExitCode run(const Arguments& arguments) {
    const auto endpoints = endpoints_in(arguments);
    if (!endpoints) {
        fmt::print(stderr, "hrpd-sos-gateway: {}\n", endpoints.error().message);
        return ExitCode::bad_input;
    }
    // A log reader that goes away must not take the calls with it.
    std::signal(SIGPIPE, SIG_IGN);
    log::start(arguments.has("--debug") ? log::Level::debug : log::Level::info);

    EventLoop loop;
    const Notifier notifier(loop);
    Gateway gateway(loop, arguments.value("--socket").value_or(kDefaultSocket));
    loop.on_signal(SIGHUP, [&] {
        load_credentials(gateway, arguments.value("--credentials"));
        log::info("reloaded");
    });
    load_credentials(gateway, arguments.value("--credentials"));
    Listeners listeners(loop);
    for (const Endpoint& endpoint : *endpoints) {
        listeners.add(gateway.add_port(endpoint));
        if (!is_loopback(endpoint.address)) {
            log::warning("whoever can reach {} can make an emergency call", endpoint.to_string());
        }
    }
    listeners.bind(notifier.take_stored());
    if (listeners.is_hopeless()) {
        log::error("stopping, since there is no address to listen at");
        return ExitCode::no;
    }
    const Callback stop = [&] {
        notifier.notify("STOPPING=1");
        gateway.hang_up();
        loop.stop();
    };
    loop.on_signal(SIGTERM, stop);
    loop.on_signal(SIGINT, stop);
    // The ports stay open across the restart, so a call that comes just then only waits.
    const Callback make_way = [&] {
        log::info("stopping for the restart");
        notifier.store(listeners.descriptors());
        stop();
    };
    loop.on_signal(SIGUSR2, [&] { gateway.retire(make_way); });
    const std::vector<std::string> served = listeners.served();
    log::info("ready at {}", served.empty() ? "no address yet" : join(served, " and "));
    notifier.notify("READY=1");
    loop.run();
    return ExitCode::yes;
}

Command program() {
    return {
        .name = "hrpd-sos-gateway",
        .help =
            "Lets an ordinary SIP phone make the emergency call that hrpd-sosd plans. Runs in "
            "the foreground.",
        .arguments =
            {
                {"--socket", "PATH",
                 fmt::format("The socket of hrpd-sosd (default {})", kDefaultSocket)},
                {"--listen", "ADDRESS:PORT",
                 fmt::format("Where phones reach it; may be repeated (default {})", kDefaultListen),
                 Argument::Kind::repeated},
                {"--credentials", "FILE", "A file with USER:PASSWORD, for the emergency REGISTER"},
                {"--debug", "", "Log each SIP message", Argument::Kind::flag},
            },
        .run = run};
}

}  // namespace
}  // namespace hrpd_sos::gateway

int main(int argc, char** argv) {
    return hrpd_sos::run_program(hrpd_sos::gateway::program, argc, argv, hrpd_sos::ExitCode::no);
}
