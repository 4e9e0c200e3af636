#include "ue_client/net/dns_resolver.h"

#include <ares.h>
#include <poll.h>

#include <algorithm>
#include <memory>

#include "ue_client/net/dns_message.h"
#include "ue_client/net/link_local_dns.h"
#include "ue_client/net/rp_filter_bypass.h"
#include "ue_client/net/system_dns.h"

namespace hrpd_sos {
namespace {

constexpr int kClassInternet = 1;
/// The system's resolver waits 10 s for a server. Four doubling timeouts make 15 s.
constexpr Duration kFirstTimeout = std::chrono::seconds(1);
constexpr unsigned kTries = 4;
constexpr Duration kPatience = kFirstTimeout * ((1U << kTries) - 1);
constexpr std::chrono::seconds kHostsFileTtl(60);

bool is_ready(int fd, short event) {
    pollfd request{fd, event, 0};
    return poll(&request, 1, 0) == 1;
}

}  // namespace

DnsResolver::DnsResolver(EventLoop& loop, DnsPath path)
    : loop_(loop), path_(std::move(path)), timer_(loop, [this] { deliver(); }) {}

DnsResolver::~DnsResolver() {
    close();
}

int DnsResolver::open() {
    ares_options options{};
    options.timeout = static_cast<int>(kPatience.count());
    options.tries = 1;
    // This passes a refusal on at once. It also turns off EDNS, which some servers drop and which
    // the system's resolver does not use.
    options.flags = ARES_FLAG_NOCHECKRESP;
    options.sock_state_cb = on_socket_state;
    options.sock_state_cb_data = this;
    int mask = ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES | ARES_OPT_FLAGS | ARES_OPT_SOCK_STATE_CB;
#ifdef ARES_OPT_MAXTIMEOUTMS
    options.maxtimeout = options.timeout;
    mask |= ARES_OPT_MAXTIMEOUTMS;
#endif
#ifdef ARES_OPT_QUERY_CACHE
    mask |= ARES_OPT_QUERY_CACHE;  // With a TTL of zero: a refresh must reach the server.
#endif
    int status = ares_init_options(&channel_, &options, mask);
    if (status == ARES_SUCCESS) {
        status = set_path();
    }
    if (status != ARES_SUCCESS) {
        close();
    }
    return status;
}

int DnsResolver::set_path() {
    if (path_.server.family() == Family::ipv6 && path_.server.is_link_local()) {
        return set_link_local_server(channel_, path_);
    }
    ares_set_local_dev(channel_, path_.interface.c_str());
    if (path_.source && path_.source->family() == Family::ipv4) {
        ares_set_local_ip4(channel_, read_number(path_.source->octets(), 0, 4));
    } else if (path_.source) {
        ares_set_local_ip6(channel_, path_.source->octets().data());
    }
    return ares_set_servers_csv(channel_, path_.server.to_string().c_str());
}

void DnsResolver::close() {
    if (channel_ != nullptr) {
        ares_destroy(std::exchange(channel_, nullptr));
    }
}

void DnsResolver::ask(const DnsQuestion& question, Search search, Handler handler) {
    Query& query =
        queries_.emplace_back(Query{++queries_made_, question, search, std::move(handler)});
    const Family family = question.type == DnsType::a ? Family::ipv4 : Family::ipv6;
    auto listed = is_address(question.type) ? addresses_in_hosts_file(question.name, family)
                                            : std::vector<IpAddress>();
    if (!listed.empty()) {
        query.reply = {.addresses = std::move(listed), .ttl = kHostsFileTtl};
    } else if (const int status = channel_ == nullptr ? open() : ARES_SUCCESS;
               status != ARES_SUCCESS) {
        query.reply = {.failure = ares_strerror(status)};
    } else {
        try_again(query);
    }
    schedule();
}

std::string DnsResolver::describe_failure(int status) const {
    const bool may_be_filtered = status == ARES_ETIMEOUT && !path_.interface.empty() &&
                                 path_.server.family() == Family::ipv4;
    const std::string warning = may_be_filtered ? rp_filter_warning(path_.interface) : "";
    return ares_strerror(status) + (warning.empty() ? "" : " (" + warning + ")");
}

void DnsResolver::try_again(Query& query) {
    if (query.tries < kTries) {
        query.next_try = EventLoop::now() + kFirstTimeout * (1U << query.tries++);
        return send(query);
    }
    query.reply = {.failure = describe_failure(ARES_ETIMEOUT)};
    // This lets c-ares drop the attempts that are overdue, or they would pile up.
    ares_process_fd(channel_, ARES_SOCKET_BAD, ARES_SOCKET_BAD);
}

void DnsResolver::send(const Query& query) {
    (query.search == Search::yes ? ares_search : ares_query)(
        channel_, query.question.name.c_str(), kClassInternet,
        static_cast<int>(query.question.type), on_reply, new Attempt{this, query.serial});
}

void DnsResolver::on_socket_state(void* self, int fd, int readable, int writable) {
    auto& resolver = *static_cast<DnsResolver*>(self);
    if (readable == 0 && writable == 0) {
        resolver.watches_.erase(fd);
        return;
    }
    resolver.watches_
        .try_emplace(fd, resolver.loop_, fd, Interest::none,
                     [&resolver, fd] { resolver.process(fd); })
        .first->second.want(writable != 0 ? Interest::read_or_write : Interest::read);
}

void DnsResolver::on_reply(void* attempt, int status, int /*timeouts*/, unsigned char* message,
                           int size) {
    const std::unique_ptr<Attempt> ended(static_cast<Attempt*>(attempt));
    DnsResolver& resolver = *ended->resolver;
    const auto found = std::ranges::find(resolver.queries_, ended->serial, &Query::serial);
    if (found == resolver.queries_.end() || found->reply || status == ARES_ETIMEOUT ||
        status == ARES_EDESTRUCTION) {
        return;
    }
    Query& asked = *found;
    // A resolver that gave up on its own upstream often has the answer a moment later.
    if (status == ARES_ESERVFAIL && !std::exchange(asked.repeated, true)) {
        return resolver.send(asked);
    }
    const bool verdict =
        status == ARES_SUCCESS || status == ARES_ENODATA || status == ARES_ENOTFOUND;
    asked.reply = verdict ? read_dns_reply(asked.question.type,
                                           ByteView(message, message == nullptr ? 0 : size))
                          : DnsReply{.failure = resolver.describe_failure(status)};
}

void DnsResolver::process(int fd) {
    const bool readable = is_ready(fd, POLLIN);
    const bool writable = is_ready(fd, POLLOUT);
#if ARES_VERSION >= 0x012200
    // Its own timeouts follow the server's earlier replies, down to 250 ms, so they are not run.
    const ares_fd_events_t events{
        fd, static_cast<unsigned>((readable ? ARES_FD_EVENT_READ : ARES_FD_EVENT_NONE) |
                                  (writable ? ARES_FD_EVENT_WRITE : ARES_FD_EVENT_NONE))};
    ares_process_fds(channel_, &events, 1, ARES_PROCESS_FLAG_SKIP_NON_FD);
#else
    ares_process_fd(channel_, readable ? fd : ARES_SOCKET_BAD, writable ? fd : ARES_SOCKET_BAD);
#endif
    schedule();
}

void DnsResolver::schedule() {
    Deadline next;
    for (const Query& query : queries_) {
        next = earlier(next, query.reply ? EventLoop::now() : query.next_try);
    }
    timer_.set(next);
}

// Handlers run from the timer, outside c-ares and one at a time, so that they may do anything.
void DnsResolver::deliver() {
    for (Query& query : queries_) {
        if (!query.reply && query.next_try <= EventLoop::now()) {
            try_again(query);
        }
    }
    std::list<Query> finished;
    const auto found = std::find_if(queries_.begin(), queries_.end(),
                                    [](const Query& query) { return query.reply.has_value(); });
    if (found != queries_.end()) {
        finished.splice(finished.end(), queries_, found);
    }
    if (queries_.empty()) {
        close();
    }
    schedule();
    for (const Query& query : finished) {
        query.handler(query.reply.value());
    }
}

}  // namespace hrpd_sos
