#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <optional>
#include <string>

#include "common/ip_address.h"
#include "ue_client/discovery/dns_records.h"
#include "ue_client/os/event_loop.h"

struct ares_channeldata;

namespace hrpd_sos {

/// Where DNS questions go.
struct DnsPath {
    IpAddress server;
    /// Empty leaves the choice to the routes.
    std::string interface;
    std::optional<IpAddress> source;
};

/// Whether the search domains of resolv.conf are tried on a name.
enum class Search : std::uint8_t { no, yes };

/// Asks one DNS server through c-ares without ever waiting. Addresses in the hosts file come
/// first, as they do for the system's resolver. Destroying it drops the questions in flight.
///
/// c-ares 1.34 closes a socket when it turns to another server or sends a question again, and a
/// slow server's reply is then lost. So it is given one server, and the repeating is done here.
class DnsResolver {
public:
    using Handler = std::function<void(const DnsReply&)>;

    DnsResolver(EventLoop& loop, DnsPath path);
    DnsResolver(const DnsResolver&) = delete;
    DnsResolver& operator=(const DnsResolver&) = delete;
    ~DnsResolver();

    /// The handler is called once, never from inside this call. It may destroy the resolver.
    void ask(const DnsQuestion& question, Search search, Handler handler);

private:
    struct Query {
        std::uint64_t serial;
        DnsQuestion question;
        Search search;
        Handler handler;
        unsigned tries = 0;
        TimePoint next_try;
        bool repeated = false;
        std::optional<DnsReply> reply;
    };

    /// One sending of a query, which c-ares may hold for longer than the query lasts.
    struct Attempt {
        DnsResolver* resolver;
        std::uint64_t serial;
    };

    int open();
    int set_path();
    void close();
    std::string describe_failure(int status) const;
    void try_again(Query& query);
    void send(const Query& query);
    void process(int fd);
    void schedule();
    void deliver();
    static void on_socket_state(void* self, int fd, int readable, int writable);
    static void on_reply(void* attempt, int status, int timeouts, unsigned char* message, int size);

    EventLoop& loop_;
    DnsPath path_;
    /// Open only while questions are in flight: an idle link then costs no memory, and a change to
    /// resolv.conf is seen.
    ares_channeldata* channel_ = nullptr;
    std::map<int, Watch> watches_;
    std::list<Query> queries_;
    std::uint64_t queries_made_ = 0;
    Timer timer_;
};

}  // namespace hrpd_sos
