// The question of X.S0060 4.2.2, as DHCPINFORM or Information-Request, and the checks on a reply.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "common/boot_time.h"
#include "common/bytes.h"
#include "common/ip_address.h"
#include "common/result.h"
#include "common/vendor_options.h"
#include "ue_client/discovery/answer.h"
#include "ue_client/discovery/random.h"

namespace hrpd_sos {

using Uuid = std::array<std::uint8_t, 16>;

Uuid make_uuid(const Random& random);

/// Who asks.
struct Client {
    IpAddress address;
    /// An Ethernet address, or empty.
    Bytes mac_address;
    /// Names the client on a link with no MAC address. It is random, so it gives nothing away.
    Uuid uuid{};
};

enum class TransactionId : std::uint32_t {};

TransactionId make_transaction_id(Family family, const Random& random);

Bytes encode_request(const Client& client, TransactionId id, LengthForm form, Duration elapsed);

/// Without parsing the rest, so that other clients' traffic costs little.
std::optional<TransactionId> peek_transaction_id(Family family, ByteView message);

/// Checks that a message is a good reply to this client (RFC 2131 4.4.3, RFC 6842 3, RFC 8415
/// 16.10) and reads it. Of a damaged reply it reads what is certain. The transaction id
/// is the caller's to check.
Result<Answer> decode_reply(const Client& client, ByteView message, const IpAddress& sender);

}  // namespace hrpd_sos
