#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/boot_time.h"
#include "common/json/json.h"
#include "common/result.h"
#include "ue_client/os/posix.h"

namespace hrpd_sos {

/// A connection to the daemon. Its errors all mean that the daemon cannot be reached.
class VarlinkClient {
public:
    static Result<VarlinkClient> connect(const std::string& path, Duration timeout);

    void send(std::string_view method, const Json& parameters, bool more);

    /// The next whole reply, which may be an error reply. Nothing for `timeout` waits for ever.
    Result<Json> receive(std::optional<Duration> timeout);

    /// For an event loop: the next reply if all of it has arrived, and what to watch for more.
    Result<std::optional<Json>> try_receive();
    int descriptor() const { return socket_.get(); }

private:
    explicit VarlinkClient(Descriptor socket) : socket_(std::move(socket)) {}

    Descriptor socket_;
    std::string input_;
};

}  // namespace hrpd_sos
