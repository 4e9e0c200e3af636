#pragma once

#include <memory>

#include "ue_client/gateway/media/media_end.h"
#include "ue_client/os/event_loop.h"

namespace hrpd_sos::gateway {

/// MediaWire::open_media() with real sockets.
Result<std::unique_ptr<MediaPorts>> open_media_sockets(EventLoop& loop, const Origin& origin,
                                                       const MediaWire::OnPacket& on_packet);

}  // namespace hrpd_sos::gateway
