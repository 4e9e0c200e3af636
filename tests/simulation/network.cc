// The P-CSCFs and the registrar.
#include "tests/simulation/network.h"

#include <algorithm>

#include <fmt/core.h>

namespace hrpd_sos::simulation {
namespace {

/// By then no request from before a change of the sector is still being repeated.
constexpr Duration kSectorGrace = 40s;

bool is_anonymous(const Message& request) {
    return request.from.text.find("anonymous.invalid") != std::string::npos;
}

gateway::Body alternative(const char* type, const char* action) {
    return {"application/3gpp-ims+xml",
            fmt::format("<ims-3gpp version='1'><alternative-service><type>{}</type><reason/>"
                        "<action>{}</action></alternative-service></ims-3gpp>",
                        type, action)};
}

}  // namespace

IpAddress Network::p_cscf(std::size_t index) {
    return address("198.51.100." + std::to_string(index + 1));
}

Network::Network(World& its_world, Device& its_device, Habits habits)
    : Peer(its_world, its_device), habits_(std::move(habits)), started_(world.now()) {
    for (std::size_t index = 0; index < habits_.p_cscfs.size(); ++index) {
        device.neighbours[p_cscf(index)] = {this,
                                            std::bind_front(&Network::reception, this, index)};
    }
}

Reception Network::reception(std::size_t index, Transport transport) const {
    if (const auto outage = outages_.find(p_cscf(index));
        outage != outages_.end() && world.now() < outage->second.until) {
        return outage->second.meanwhile;
    }
    switch (habits_.p_cscfs.at(index)) {
    case Health::silent:
        return Reception::drops;
    case Health::closed:
        return Reception::refuses;
    default:
        return transport == Transport::tcp ? habits_.tcp : Reception::takes;
    }
}

void Network::restart(std::size_t index, Duration outage, Reception meanwhile) {
    const IpAddress host = p_cscf(index);
    world.note(host.to_string() + " restarts");
    outages_[host] = {world.now() + outage, meanwhile};
    registered_.erase(host);
    device.reset_connections(host);
    for (Call& call : calls_) {
        if (call.state == State::ringing && call.invite && call.dialog.path.peer.address == host) {
            forget(call.invite);
            call.invite->status = 500;
            call.state = State::ended;
        }
    }
}

void Network::expect_sector(unsigned number) {
    sector_ = fmt::format("3GPP2-1X-HRPD;ci-3gpp2={:032X}68", number);
    sector_from_ = world.now() + kSectorGrace;
}

void Network::receive(const std::string& text, const Path& path) {
    if (text.find("kitchen") != std::string::npos || text.find("127.0.0.") != std::string::npos ||
        text.find(" 10.0.") != std::string::npos) {
        world.complain("the network has learned of the phone");
    }
    Peer::receive(text, path);
}

void Network::transmit(Path& path, const std::string& text) {
    const auto outage = outages_.find(path.peer.address);
    if (outage == outages_.end() || world.now() >= outage->second.until) {
        Peer::transmit(path, text);
    }
}

void Network::on_request(const Request& request) {
    const Message& message = request->request;
    const bool follows_invite = message.method == "ACK" || message.method == "CANCEL";
    if (!follows_invite && !message.to.tag.empty() && !sector_.empty() &&
        world.now() > sector_from_ && message.value("P-Access-Network-Info") != sector_) {
        world.complain("a request has the old sector");
    }
    if (message.method == "OPTIONS") {
        return respond(request, 483);
    }
    if (!follows_invite && challenge(request)) {
        return;
    }
    const auto call = std::ranges::find_if(calls_, [&](const Call& one) {
        return one.state != State::ended && one.dialog.call_id == message.call_id &&
               (message.method == "CANCEL" ? one.invite && one.invite == invite_of(message)
                                           : one.dialog.local.tag == message.to.tag);
    });
    if (message.method == "REGISTER") {
        take_register(request);
    } else if (message.method == "INVITE" && message.to.tag.empty()) {
        if (habits_.says_trying) {
            respond(request, 100);
        }
        const auto refusal = refusal_of(request);
        refusal ? respond(request, *refusal) : take_invite(request);
    } else if (call != calls_.end()) {
        take_in_dialog(*call, request);
    } else if (message.method != "ACK") {
        respond(request, 481);
    }
}

bool Network::challenge(const Request& request) {
    const Message& message = request->request;
    const bool registers = message.method == "REGISTER";
    const std::string_view proof =
        message.value(registers ? "Authorization" : "Proxy-Authorization");
    if (registers && proof.find("private@example.net") == std::string_view::npos) {
        world.complain("a REGISTER lacks the private identity");
    }
    if (is_anonymous(message) && !proof.empty()) {
        world.complain("an anonymous request has credentials");
    }
    if (!habits_.challenges || message.from.text.find("sos.user") == std::string::npos ||
        proof.find("nonce=\"n0nce\"") != std::string_view::npos) {
        return false;
    }
    Message refusal = response(request, registers ? 401 : 407, "proxy");
    refusal.add(registers ? "WWW-Authenticate" : "Proxy-Authenticate",
                R"(Digest realm="example.net", nonce="n0nce", algorithm=SHA-256, qop="auth")");
    respond(request, refusal);
    return true;
}

void Network::take_register(const Request& request) {
    world.after(habits_.registrar_delay, [this, request] {
        if (!habits_.refuses_registration) {
            binding_ = registered_[request->path.peer.address] = request->path;
        }
        respond(request, habits_.refuses_registration ? 403 : 200);
    });
}

std::optional<Message> Network::refusal_of(const Request& invite) {
    const Message& message = invite->request;
    const auto refusal = [&](unsigned status) {
        Message made = response(invite, status, "proxy");
        if (status == 380) {
            made.bodies = {alternative("emergency", "emergency-registration")};
        } else if (status == 504) {
            made.bodies = {alternative("restoration", "initial-registration")};
        }
        return made;
    };
    if (message.uri != "urn:service:sos") {
        return std::nullopt;
    }
    if (const Duration left = started_ + habits_.overloaded_for - world.now(); left > 0s) {
        Message made = refusal(503);
        made.add("Retry-After", std::to_string(std::chrono::ceil<std::chrono::seconds>(
                                                   std::min(left, habits_.longest_pause))
                                                   .count()));
        return made;
    }
    const auto flow = registered_.find(invite->path.peer.address);
    const bool is_registered = flow != registered_.end() &&
                               flow->second.device == invite->path.device &&
                               flow->second.connection == invite->path.connection;
    const std::string sdp = sdp_of(message);
    const bool has_extras = count_sections(sdp) > 1 || sdp.find("AVPF") != std::string::npos;
    for (const auto& [applies, status] :
         {std::pair{is_anonymous(message), habits_.to_anonymous},
          {!is_anonymous(message) && !is_registered, habits_.to_unregistered},
          {message.body("application/pidf+xml") != nullptr, habits_.to_location},
          {has_extras, habits_.to_extra_media},
          {habits_.reliable && !message.lists("Supported", "100rel"), 421U}}) {
        if (applies && status != 0) {
            return refusal(status);
        }
    }
    return std::nullopt;
}

}  // namespace hrpd_sos::simulation
