// Messages through Kea's logger. docs/guide-kea-operator.md explains each id.
#pragma once

#include <string>

#include "kea_hook/rules/findings.h"

namespace hrpd_sos::hook {

void log_findings(const Findings& findings);
void log_load_failed(const std::string& cause);
void log_loaded(const std::string& summary);
void log_unloaded();
/// Each at most once a minute, since a client may be able to cause it at any rate.
void log_packet_error(const std::string& cause);
void log_no_p_cscf(const std::string& cause);

/// Whether the two below would be written. Ask first, so as not to build text for each packet.
bool logs_packets();
void log_repaired(const std::string& source);
void log_answered(const std::string& summary);

}  // namespace hrpd_sos::hook
