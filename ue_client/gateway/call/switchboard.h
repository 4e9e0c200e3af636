// The gateway's core. It takes events and the time, gives each request to the call that it belongs
// to, and acts only through its Host.
#pragma once

#include <cstddef>
#include <list>
#include <memory>
#include <optional>
#include <string>

#include "ue_client/gateway/call/call_back.h"
#include "ue_client/gateway/call/dialler.h"
#include "ue_client/gateway/call/retirement.h"

namespace hrpd_sos::gateway {

class Switchboard {
public:
    /// When there is no room, a call that seems dead gives way to a new one.
    static constexpr std::size_t kMaxCalls = 32;
    /// Calls that wait to hear whether they are emergencies are counted apart. When there are too
    /// many, the one that is least likely to be one gives way.
    static constexpr std::size_t kMaxWaiting = 32;

    /// The host must outlive it.
    explicit Switchboard(Host& host);

    void set_credentials(Credentials credentials) { stack_.credentials = std::move(credentials); }

    /// Runs an event, which may be empty, and then all that is due. The members below it are for
    /// such events.
    void run(TimePoint now, const Callback& event);
    /// When run() next has work without an event.
    Deadline deadline() const { return stack_.agenda.deadline(); }

    void receive(const Frame& frame, const Flow& flow) { stack_.receive(frame, flow); }
    void on_connected(const Flow& flow) { stack_.on_connected(flow); }
    /// A connection has failed or closed, or ICMP says that a datagram cannot be delivered.
    void on_broken(const Flow& flow);
    /// The sector or the links have changed.
    void on_access_network(std::string access_network_info);
    /// Tells both ends of each call that it is over.
    void hang_up();
    /// `on_due` comes once, when a restart would harm nobody or has waited too long.
    void retire(Callback on_due);

    /// How many calls, transactions and dialogs it holds.
    std::size_t size() const { return calls_.size() + stack_.size(); }

private:
    struct Entry {
        std::unique_ptr<Call> call;
        /// One of these finds the callee.
        std::unique_ptr<Dialler> dialler;
        std::unique_ptr<CallBack> call_back;
    };

    void on_request(const Request& request);
    void on_phone_request(const Request& request);
    void on_network_request(const Request& request);
    void dial(const Request& invite);
    void replace_call(const Request& invite, const Line& line);
    void call_back(const Request& invite, const Line& line);
    void follow(const Phone& phone);
    void on_lines_changed();

    /// Null if the INVITE has been refused. A phone has no `line` or `caller`.
    std::unique_ptr<Leg> leg_for(const Request& invite, const Line* line = nullptr,
                                 const Caller* caller = nullptr);
    Entry& add_call(std::unique_ptr<Leg> leg);
    void limit_waiting_calls();
    /// Refuses the INVITE if there is no room for its call.
    bool make_room(ServerTransaction& invite);

    Stack stack_;
    Lines lines_;
    Context context_;
    Callers callers_;
    std::list<Entry> calls_;
    Alarm sweeper_;
    std::optional<Retirement> retirement_;
};

}  // namespace hrpd_sos::gateway
