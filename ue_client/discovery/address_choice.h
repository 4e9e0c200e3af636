#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "common/boot_time.h"
#include "ue_client/discovery/interface_table.h"

namespace hrpd_sos {

/// Chooses the network to ask on, for one family of one interface, and notices a move.
///
/// An interface can hold addresses of several networks. The newest is most likely the one that
/// the UE has moved to. It may also be one that DHCP does not serve, so while DHCP is silent the
/// others get their turns.
class AddressChoice {
public:
    /// `candidates` are those of InterfaceTable. Returns true if they are a sign of a move: the
    /// first is on another network than the last time, or has a new router.
    bool update(std::vector<Attachment> candidates);
    std::optional<Attachment> chosen() const;

    /// Tells whether the chosen address is still waiting for an answer of its own.
    void set_waiting(TimePoint now, bool waiting);
    /// When to call next_turn().
    Deadline deadline() const { return turn_ends_; }
    void next_turn();
    /// Goes back to the first candidate.
    void start_over();

private:
    std::vector<Attachment> candidates_;
    /// It outlasts the candidates, since the old address may go before the new one comes.
    std::optional<Attachment> last_first_;
    std::size_t turn_ = 0;
    Deadline turn_ends_;
};

}  // namespace hrpd_sos
