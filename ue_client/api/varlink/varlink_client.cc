#include "ue_client/api/varlink/varlink_client.h"

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>

#include <nlohmann/json.hpp>

#include "ue_client/os/event_loop.h"
#include "ue_client/os/unix_socket.h"

namespace hrpd_sos {
namespace {

constexpr std::size_t kMaxReplySize = std::size_t{64} * 1024 * 1024;

}  // namespace

Result<VarlinkClient> VarlinkClient::connect(const std::string& path, Duration timeout) {
    auto socket = connect_to(path, timeout);
    if (!socket) {
        return socket.error();
    }
    return VarlinkClient(*std::move(socket));
}

void VarlinkClient::send(std::string_view method, const Json& parameters, bool more) {
    Json call;
    call["method"] = method;
    call["parameters"] = parameters.is_null() ? Json::object() : parameters;
    if (more) {
        call["more"] = true;
    }
    const std::string message = to_text(call) + '\0';
    // A failure shows in receive(), which also finds the refusal that may have caused it.
    ::send(socket_.get(), message.data(), message.size(), MSG_NOSIGNAL);
}

Result<Json> VarlinkClient::receive(std::optional<Duration> timeout) {
    const TimePoint deadline = EventLoop::now() + timeout.value_or(Duration());
    for (;;) {
        auto reply = try_receive();
        if (!reply) {
            return reply.error();
        }
        if (*reply) {
            return **std::move(reply);
        }
        pollfd request{socket_.get(), POLLIN, 0};
        const auto left = std::max(deadline - EventLoop::now(), Duration()).count();
        if (poll(&request, 1, timeout ? static_cast<int>(left) : -1) == 0) {
            return Error{"hrpd-sosd did not answer in time"};
        }
    }
}

Result<std::optional<Json>> VarlinkClient::try_receive() {
    std::size_t end = input_.find('\0');
    while (end == std::string::npos) {
        std::array<char, 16384> block;
        const ssize_t size = recv(socket_.get(), block.data(), block.size(), MSG_DONTWAIT);
        if (size < 0 && (errno == EAGAIN || errno == EINTR)) {
            return std::optional<Json>();
        }
        if (size <= 0) {
            return Error{"hrpd-sosd closed the connection"};
        }
        if (input_.size() > kMaxReplySize) {
            return Error{"the reply has no end; is this the socket of hrpd-sosd?"};
        }
        input_.append(block.data(), size);
        end = input_.find('\0', input_.size() - size);
    }
    auto reply = parse_json_object(std::string_view(input_).substr(0, end));
    input_.erase(0, end + 1);
    if (!reply) {
        return reply.error().in("the reply from hrpd-sosd");
    }
    return std::optional<Json>(std::in_place, *std::move(reply));
}

}  // namespace hrpd_sos
