// All that the hook does to packets.
#pragma once

#include <hooks/callout_handle.h>

#include <memory>

#include "kea_hook/rules/rule_table.h"

namespace hrpd_sos::hook {

/// Kea calls these from many threads at once, so a responder never changes once it is made.
class Responder {
public:
    virtual ~Responder() = default;

    /// Before Kea parses a request: puts the missing fill into one in the bare form.
    virtual void repair(isc::hooks::CalloutHandle& handle) const = 0;
    /// Before Kea picks options: asks for the P-CSCF on behalf of a 3GPP2 client that did not.
    virtual void request_p_cscf(isc::hooks::CalloutHandle& handle) const = 0;
    /// Does both before Kea parses the request. Kea's classes then see the added request too.
    virtual void repair_and_request_p_cscf(isc::hooks::CalloutHandle& handle) const = 0;
    /// When Kea has chosen a subnet: keeps it for answer().
    virtual void note_subnet(isc::hooks::CalloutHandle& handle) const = 0;
    /// Before Kea packs the reply: adds Carrier-ID and P-CSCF for a 3GPP2 client.
    virtual void answer(isc::hooks::CalloutHandle& handle) const = 0;
};

/// `rules` must outlive the responder.
std::unique_ptr<const Responder> make_responder(const RuleTable& rules);

}  // namespace hrpd_sos::hook
