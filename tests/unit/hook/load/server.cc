#include "tests/unit/hook/load/server.h"

#include <cc/command_interpreter.h>
#include <dhcp/dhcp6.h>
#include <dhcp/pkt4.h>
#include <dhcp/pkt6.h>
#include <hooks/callout_handle.h>
#include <hooks/hooks_manager.h>
#include <hooks/server_hooks.h>
#include <log/logger_support.h>
#include <stats/stats_mgr.h>
#include <sys/wait.h>
#include <unistd.h>
#include <boost/make_shared.hpp>

#include <csignal>
#include <cstdlib>
#include <stdexcept>

#include "common/hex.h"

namespace hrpd_sos::test {
namespace {

using isc::data::ConstElementPtr;
using isc::data::Element;
using isc::dhcp::Pkt4;
using isc::dhcp::Pkt6;
using isc::hooks::CalloutHandle;
using isc::hooks::HooksManager;
using isc::hooks::ServerHooks;

/// Stands for the earlier library. Kea clears the status before it calls the first one.
int earlier_library(CalloutHandle& handle) {
    CalloutHandle::CalloutNextStep status{};
    handle.getArgument("status", status);
    handle.setStatus(status);
    return 0;
}

void call(const std::string& point, CalloutHandle& handle, CalloutHandle::CalloutNextStep status) {
    handle.setArgument("status", status);
    HooksManager::callCallouts(ServerHooks::getServerHooks().getIndex(point), handle);
}

bool parse(isc::dhcp::Pkt& query) {
    try {
        query.unpack();
        return true;
    } catch (const std::exception&) {
        return false;
    }
}

Exchange::Payloads payloads(const isc::dhcp::Pkt& packet) {
    Exchange::Payloads result;
    for (const auto& [code, option] : packet.options_) {
        result.emplace(code, to_hex(option->toBinary()));
    }
    return result;
}

template <typename Packet>
std::optional<Exchange> exchange(const Bytes& datagram, const Exchange::Payloads& from_kea,
                                 Earlier earlier) {
    constexpr bool kIpv4 = std::is_same_v<Packet, Pkt4>;
    const std::string digit = kIpv4 ? "4" : "6";
    const auto query =
        boost::make_shared<Packet>(datagram.data(), static_cast<std::uint32_t>(datagram.size()));
    query->setIface("eth0");
    const auto handle = HooksManager::createCalloutHandle();
    handle->setArgument("query" + digit, query);

    const bool is_parsed = earlier == Earlier::parsed_request;
    if (is_parsed && !parse(*query)) {
        return std::nullopt;
    }
    call("buffer" + digit + "_receive", *handle,
         is_parsed ? CalloutHandle::NEXT_STEP_SKIP : CalloutHandle::NEXT_STEP_CONTINUE);
    if (!is_parsed && !parse(*query)) {
        return std::nullopt;
    }

    const auto response = boost::make_shared<Packet>(
        static_cast<std::uint8_t>(kIpv4 ? +isc::dhcp::DHCPACK : +DHCPV6_REPLY), 0);
    response->options_.clear();
    for (const auto& [code, payload] : from_kea) {
        response->addOption(boost::make_shared<isc::dhcp::Option>(
            kIpv4 ? isc::dhcp::Option::V4 : isc::dhcp::Option::V6, code, *parse_hex(payload)));
    }
    if constexpr (kIpv4) {
        response->setRemoteAddr(query->getCiaddr());
        response->setRemotePort(isc::dhcp::DHCP4_CLIENT_PORT);
    }
    handle->setArgument("response" + digit, response);
    const auto unless_packed = earlier == Earlier::dropped_reply
                                   ? CalloutHandle::NEXT_STEP_DROP
                                   : CalloutHandle::NEXT_STEP_CONTINUE;
    call("pkt" + digit + "_send", *handle,
         earlier == Earlier::packed_reply ? CalloutHandle::NEXT_STEP_SKIP : unless_packed);

    Exchange result{payloads(*query), payloads(*response)};
    if constexpr (kIpv4) {
        result.destination =
            response->getRemoteAddr().toText() + ":" + std::to_string(response->getRemotePort());
        result.flags = response->getFlags();
    }
    return result;
}

}  // namespace

Server::Server(Family family, const std::string& parameters) : family_(family) {
    if (!isc::log::isLoggingInitialized()) {
        // Every message is formatted, so that this code is tested too, and none is kept.
        setenv("KEA_LOCKFILE_DIR", "none", 1);
        setenv("KEA_LOGGER_DESTINATION", "/dev/null", 0);
        isc::log::initLogger(isc::log::DEBUG, isc::log::MAX_DEBUG_LEVEL);
    }
    isc::stats::StatsMgr::instance().removeAll();
    ServerHooks::getServerHooks().reset();
    const std::string digit = family == Family::ipv4 ? "4" : "6";
    const std::string points[] = {"buffer" + digit + "_receive", "pkt" + digit + "_send"};
    for (const std::string& point : points) {
        HooksManager::registerHook(point);
    }
    HooksManager::registerHook("dhcp" + digit + "_srv_configured");
    HooksManager::registerHook("subnet" + digit + "_select");
    isc::hooks::HookLibsCollection libraries;
    libraries.emplace_back(HOOK_LIBRARY, Element::fromJSON(parameters));
    if (!HooksManager::loadLibraries(libraries)) {
        throw std::runtime_error("the hook was not loaded");
    }
    for (const std::string& point : points) {
        HooksManager::preCalloutsLibraryHandle().registerCallout(point, earlier_library);
    }
}

Server::~Server() {
    HooksManager::prepareUnloadLibraries();
    HooksManager::unloadLibraries();
}

std::optional<Exchange> Server::serve(const Bytes& datagram, const Exchange::Payloads& from_kea,
                                      Earlier earlier) const {
    return family_ == Family::ipv4 ? exchange<Pkt4>(datagram, from_kea, earlier)
                                   : exchange<Pkt6>(datagram, from_kea, earlier);
}

bool Server::parser_dies_on(const Bytes& datagram) const {
    const pid_t child = fork();
    if (child == 0) {
        // The test runner would report the signal, and the C++ library its assertion.
        std::signal(SIGABRT, [](int) { _exit(1); });
        close(STDERR_FILENO);
        const auto size = static_cast<std::uint32_t>(datagram.size());
        if (family_ == Family::ipv4) {
            Pkt4 query(datagram.data(), size);
            parse(query);
        } else {
            Pkt6 query(datagram.data(), size);
            parse(query);
        }
        _exit(0);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) != child) {
        throw std::runtime_error("cannot run Kea's parser in a process of its own");
    }
    return status != 0;
}

std::string Server::command(const std::string& name, const std::string& arguments) {
    const auto handle = HooksManager::createCalloutHandle();
    const ConstElementPtr request = isc::config::createCommand(name, Element::fromJSON(arguments));
    handle->setArgument("command", request);
    HooksManager::callCommandHandlers(name, *handle);
    ConstElementPtr response;
    handle->getArgument("response", response);
    return response->str();
}

std::int64_t Server::counter(const std::string& name) {
    return isc::stats::StatsMgr::instance().getObservation("hrpd-sos-" + name)->getInteger().first;
}

}  // namespace hrpd_sos::test
