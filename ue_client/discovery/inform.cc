#include "ue_client/discovery/inform.h"

#include <algorithm>

#include "common/dhcp_message.h"
#include "common/dhcp_salvage.h"

namespace hrpd_sos {
namespace {

constexpr std::uint8_t kHardwareEthernet = 1;
constexpr std::size_t kMaxDnsServers = 4;
/// Fits every link that can carry IPv6. Without it a server may stop at 576 octets.
constexpr std::uint16_t kMaxReplySize = 1280;

/// DUID-LL (RFC 8415 11.4) or DUID-UUID (11.5).
Bytes duid(const Client& client) {
    Bytes id = client.mac_address.empty() ? Bytes{0, 4} : Bytes{0, 3, 0, kHardwareEthernet};
    append(id, client.mac_address.empty() ? ByteView(client.uuid) : client.mac_address);
    return id;
}

/// RFC 4361 6.1: type 255, an IAID and a DUID.
Bytes client_id4(const Client& client) {
    Bytes id{255};
    append(id, client.address.octets());
    append(id, duid(client));
    return id;
}

Bytes numbers_of_width(std::size_t width, std::initializer_list<std::int64_t> values) {
    Bytes payload;
    for (const std::int64_t value : values) {
        append_number(payload, value, width);
    }
    return payload;
}

Bytes encode_inform(const Client& client, TransactionId id, LengthForm form, Duration elapsed) {
    using namespace option4;
    Dhcp4Message message{
        .hardware_type = client.mac_address.empty() ? std::uint8_t{0} : kHardwareEthernet,
        .transaction_id = static_cast<std::uint32_t>(id),
        .seconds =
            static_cast<std::uint16_t>(std::min<std::int64_t>(elapsed.count() / 1000, 0xffff)),
        .client_address = client.address,
        .hardware_address = client.mac_address,
    };
    message.options.push_back({kMessageType, {Dhcp4Message::kInform}});
    if (client.mac_address.empty()) {
        // Kea drops a request that has neither this nor a hardware address.
        message.options.push_back({kClientId, client_id4(client)});
    }
    message.options.push_back(
        {kParameterRequest, numbers_of_width(1, {kDnsServers, kVendorInfo, kSipServers})});
    message.options.push_back({kMaxMessageSize, numbers_of_width(2, {kMaxReplySize})});
    message.options.push_back({kVendorClass, encode_vendor_class(Family::ipv4, form)});
    return message.encode();
}

Bytes encode_information_request(const Client& client, TransactionId id, LengthForm form,
                                 Duration elapsed) {
    using namespace option6;
    const Dhcp6Message message{
        .type = Dhcp6Message::kInformationRequest,
        .transaction_id = static_cast<std::uint32_t>(id),
        .options = {
            {kClientId, duid(client)},
            {kOptionRequest, numbers_of_width(2, {kVendorInfo, kSipNames, kSipAddresses,
                                                  kDnsServers, kRefreshTime, kInfMaxRt})},
            {kElapsedTime,
             numbers_of_width(2, {std::min<std::int64_t>(elapsed.count() / 10, 0xffff)})},
            {kVendorClass, encode_vendor_class(Family::ipv6, form)},
        }};
    return message.encode();
}

std::string option_name(OptionCode code) {
    return "option " + std::to_string(code);
}

void take_carrier(Answer& answer, Family family, const Options& options, OptionCode code) {
    // DHCPv6 has one option for each vendor, and a bad one must not hide a good one.
    std::optional<Error> fault;
    for (const Option& option : options) {
        if (option.code != code) {
            continue;
        }
        const auto carrier = decode_vendor_info(family, option.payload);
        if (!carrier) {
            fault = carrier.error().in(option_name(code));
        } else if (*carrier) {
            answer.carrier = *carrier;
            return;
        }
    }
    if (fault) {
        answer.faults.push_back(*fault);
    }
}

void take_p_cscf(Answer& answer, const Options& options, OptionCode code,
                 SipServers (*decode)(ByteView), Family family) {
    // DHCPv6 does not join an option that comes twice, and a bad one must not hide a good one.
    std::vector<Error> faults;
    for (const Option& option : options) {
        const SipServers servers = option.code == code ? decode(option.payload) : SipServers();
        faults.insert(faults.end(), servers.faults.begin(), servers.faults.end());
        for (const SipHost& host : servers.hosts) {
            const auto* address = std::get_if<IpAddress>(&host);
            if (address != nullptr && address->family() != family) {
                faults.push_back({address->to_string() + " is of the other address family"});
            } else if (answer.p_cscf.size() < kMaxSipServers &&
                       std::find(answer.p_cscf.begin(), answer.p_cscf.end(), host) ==
                           answer.p_cscf.end()) {
                answer.p_cscf.push_back(host);
            }
        }
    }
    if (!faults.empty()) {
        answer.faults.push_back(faults.front().in(option_name(code)));
    }
}

void take_dns_servers(Answer& answer, Family family, const Bytes* payload) {
    const std::size_t size = address_size(family);
    ByteView list = payload == nullptr ? ByteView() : *payload;
    for (; list.size() >= size && answer.dns_servers.size() < kMaxDnsServers;
         list = list.subspan(size)) {
        if (const IpAddress address(list.first(size)); address.is_remote_unicast()) {
            answer.dns_servers.push_back(address);
        }
    }
}

std::optional<std::chrono::seconds> seconds_in(const Bytes* payload) {
    if (payload == nullptr || payload->size() != 4) {
        return std::nullopt;
    }
    return std::chrono::seconds(read_number(*payload, 0, 4));
}

Result<Answer> decode_ack(const Client& client, const SalvagedReply& reply,
                          const IpAddress& sender) {
    const auto message = Dhcp4Message::decode(reply.message);
    if (!message) {
        return message.error();
    }
    const bool type_was_lost = !message->type() && reply.fault;
    if (message->op != Dhcp4Message::kBootReply ||
        (message->type() != Dhcp4Message::kAck && !type_was_lost)) {
        return Error{"it is not a DHCPACK"};
    }
    const Options& options = message->options;
    const Bytes* id = find_option(options, option4::kClientId);
    if (client.mac_address.empty() ? id != nullptr && *id != client_id4(client)
                                   : !message->hardware_address.empty() &&
                                         message->hardware_address != client.mac_address) {
        return Error{"it is for another client"};
    }
    const Bytes* server = find_option(options, option4::kServerId);
    Answer answer{.server = server != nullptr && server->size() == 4 ? IpAddress(*server) : sender};
    take_carrier(answer, Family::ipv4, options, option4::kVendorInfo);
    take_p_cscf(answer, options, option4::kSipServers, decode_option_120, Family::ipv4);
    take_dns_servers(answer, Family::ipv4, find_option(options, option4::kDnsServers));
    return answer;
}

Result<Answer> decode_reply6(const Client& client, const SalvagedReply& reply,
                             const IpAddress& sender) {
    if (reply.message.empty() || reply.message[0] != Dhcp6Message::kReply) {
        return Error{"it is not a Reply"};
    }
    const auto message = Dhcp6Message::decode(reply.message);
    if (!message) {
        return message.error();
    }
    const Options& options = message->options;
    const Bytes* server_duid = find_option(options, option6::kServerId);
    const Bytes* id = find_option(options, option6::kClientId);
    // Damage can explain the loss of one identifier, but a reply with neither names nobody.
    const bool one_was_lost = reply.fault && (server_duid != nullptr || id != nullptr);
    if (server_duid == nullptr && !one_was_lost) {
        return Error{"it has no Server Identifier"};
    }
    if (id == nullptr ? !one_was_lost : *id != duid(client)) {
        return Error{"its Client Identifier is missing or another client's"};
    }
    const Bytes* status = find_option(options, option6::kStatusCode);
    Answer answer{
        .server = sender,
        .server_duid = server_duid == nullptr ? Bytes() : *server_duid,
        .status_code = status != nullptr && status->size() >= 2 ? read_number(*status, 0, 2) : 0,
        .refresh_time = seconds_in(find_option(options, option6::kRefreshTime)),
        .max_retransmission_time = seconds_in(find_option(options, option6::kInfMaxRt)),
    };
    take_carrier(answer, Family::ipv6, options, option6::kVendorInfo);
    // RFC 3319 4: names first.
    take_p_cscf(answer, options, option6::kSipNames, decode_option_21, Family::ipv6);
    take_p_cscf(answer, options, option6::kSipAddresses, decode_option_22, Family::ipv6);
    take_dns_servers(answer, Family::ipv6, find_option(options, option6::kDnsServers));
    return answer;
}

}  // namespace

Uuid make_uuid(const Random& random) {
    Uuid uuid{};
    std::generate(uuid.begin(), uuid.end(), [&] { return static_cast<std::uint8_t>(random()); });
    // Version 4, and the variant of RFC 4122.
    uuid[6] = static_cast<std::uint8_t>((uuid[6] & 0x0fU) | 0x40U);
    uuid[8] = static_cast<std::uint8_t>((uuid[8] & 0x3fU) | 0x80U);
    return uuid;
}

TransactionId make_transaction_id(Family family, const Random& random) {
    return TransactionId{family == Family::ipv4 ? random() : random() & 0xffffffU};
}

Bytes encode_request(const Client& client, TransactionId id, LengthForm form, Duration elapsed) {
    return client.address.family() == Family::ipv4
               ? encode_inform(client, id, form, elapsed)
               : encode_information_request(client, id, form, elapsed);
}

std::optional<TransactionId> peek_transaction_id(Family family, ByteView message) {
    if (message.size() < 8) {
        return std::nullopt;
    }
    return TransactionId{family == Family::ipv4 ? read_number(message, 4, 4)
                                                : read_number(message, 1, 3)};
}

Result<Answer> decode_reply(const Client& client, ByteView message, const IpAddress& sender) {
    const Family family = client.address.family();
    const SalvagedReply reply = salvage_reply(family, message);
    auto answer = (family == Family::ipv4 ? decode_ack : decode_reply6)(client, reply, sender);
    if (!answer || !reply.fault) {
        return answer;
    }
    if (!answer->carrier && answer->p_cscf.empty()) {
        return *reply.fault;
    }
    answer->damage = reply.damage;
    answer->faults.insert(answer->faults.begin(), *reply.fault);
    return answer;
}

}  // namespace hrpd_sos
