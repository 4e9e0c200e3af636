// What a modelled phone and a modelled network share: just enough of SIP's transactions, dialogs
// and SDP. None of it is the product's, apart from the type of a message and its text.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tests/simulation/world.h"
#include "ue_client/gateway/sip/message.h"

namespace hrpd_sos::simulation {

using gateway::Message;

class Device;

/// One end's view of the audio of a dialog.
struct Voice {
    Endpoint own;
    /// The payload types that it has, best first.
    std::vector<std::string> codecs;
    /// What the far end has said: where it listens, and the first of its codecs that is ours too.
    Endpoint far;
    std::string codec;
    bool far_end_listens = true;
    unsigned version = 0;
    /// If they are not the `own` that it names: where its packets come from, and where they reach
    /// it.
    std::optional<Endpoint> source;
    std::optional<Endpoint> inbox;

    /// With the given protocol and further lines.
    std::string offer(const std::string& protocol = "RTP/AVP", const std::string& rest = "");
    /// Takes the offer, and declines all of it but the audio.
    std::string answer(const std::string& sdp);
    /// False if there is no audio with a codec in common.
    bool take(const std::string& sdp);
};

/// The SDP of a message, or "".
std::string sdp_of(const Message& message);
std::size_t count_sections(const std::string& sdp);

struct Incoming {
    Message request;
    Path path;
    std::string response;
    unsigned status = 0;
    /// Counts up with each response and each ACK or PRACK, which stops the repeats before it.
    unsigned epoch = 0;
    Event on_no_ack;
};
using Request = std::shared_ptr<Incoming>;

struct Dialog {
    Path path;
    std::string call_id;
    gateway::Party local;
    gateway::Party remote;
    std::string target;
    std::uint32_t sequence = 0;

    static Dialog answering(const Incoming& invite, const std::string& tag);
    Message request(const std::string& method);
    /// Takes the far end's Contact.
    void refresh(const Message& message);
};

class Peer {
public:
    using OnResponse = std::function<void(const Message&)>;

    Peer(World& its_world, Device& its_device) : world(its_world), device(its_device) {}
    Peer(const Peer&) = delete;
    Peer& operator=(const Peer&) = delete;
    virtual ~Peer() = default;

    virtual void receive(const std::string& text, const Path& path);

protected:
    /// Any new request. An ACK has no transaction, and may come more than once.
    virtual void on_request(const Request& request) = 0;
    virtual void transmit(Path& path, const std::string& text);

    /// Silence is a 408. `on_response` gets each 2xx to an INVITE, repeats too, and sends the ACK.
    Message send(const Path& path, Message request, OnResponse on_response = nullptr);
    void send_ack(Dialog& dialog, const Message& response, const std::string& sdp = "");
    void cancel(const Path& path, const Message& invite);

    Message response(const Request& request, unsigned status, const std::string& tag,
                     const std::string& sdp = "") const;
    /// A final response to an INVITE is repeated until its ACK, and one with an RSeq until `epoch`
    /// is raised.
    void respond(const Request& request, const Message& response);
    void respond(const Request& request, unsigned status) {
        respond(request, response(request, status, "peer"));
    }
    /// The INVITE that a CANCEL is for, or null.
    Request invite_of(const Message& cancellation) const;
    void forget(const Request& request);

    World& world;
    Device& device;

private:
    struct Outgoing {
        Message request;
        Path path;
        OnResponse on_response;
        bool heard = false;
        bool answered = false;
    };

    void start(const Path& path, Message request, OnResponse on_response);
    void repeat(const std::shared_ptr<Outgoing>& outgoing, Duration pause, Duration spent);
    void repeat(const Request& request, unsigned epoch, Duration pause, Duration spent);
    void take_response(const Message& response);

    std::map<std::string, std::shared_ptr<Outgoing>> outgoing_;
    std::map<std::string, Request> incoming_;
};

}  // namespace hrpd_sos::simulation
