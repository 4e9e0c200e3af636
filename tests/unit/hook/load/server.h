// As much of a Kea server as it takes to load the hook and call it. Kea's headers are slow to
// compile, so they stay behind this one.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "common/bytes.h"
#include "common/ip_address.h"

namespace hrpd_sos::test {

/// What a library that is listed before the hook has done.
enum class Earlier : std::uint8_t { nothing, parsed_request, packed_reply, dropped_reply };

struct Exchange {
    /// Payloads in hex, by option code.
    using Payloads = std::multimap<unsigned, std::string>;

    /// The request's options, as Kea sees them when it chooses what to send.
    Payloads request;
    /// The reply's options, after the hook.
    Payloads reply;
    /// DHCPv4 only: the reply's destination as ADDRESS:PORT, and its flags.
    std::string destination;
    unsigned flags = 0;
};

class Server {
public:
    /// Loads the hook with these parameters, given as JSON. Throws if the hook refuses them.
    Server(Family family, const std::string& parameters);
    ~Server();
    Server(const Server&) = delete;
    Server& operator=(const Server&) = delete;

    /// Takes a datagram through the hook points, with a reply that has the options `from_kea`.
    /// Nothing if Kea cannot parse the request.
    std::optional<Exchange> serve(const Bytes& datagram, const Exchange::Payloads& from_kea = {},
                                  Earlier earlier = Earlier::nothing) const;

    /// Whether Kea's own parser, with no hook, ends the process on this datagram.
    bool parser_dies_on(const Bytes& datagram) const;

    /// The answer to a control command. All three are JSON.
    static std::string command(const std::string& name, const std::string& arguments);

    /// The value of the statistic hrpd-sos-NAME.
    static std::int64_t counter(const std::string& name);

private:
    Family family_;
};

}  // namespace hrpd_sos::test
