#include "kea_hook/log.h"

#include <log/log_dbglevels.h>
#include <log/logger.h>
#include <log/macros.h>
#include <log/message_initializer.h>

#include <atomic>
#include <chrono>

#include "common/text.h"

namespace hrpd_sos::hook {
namespace {

constexpr isc::log::MessageID kAnswered = "HRPD_SOS_ANSWERED";
constexpr isc::log::MessageID kConfigError = "HRPD_SOS_CONFIG_ERROR";
constexpr isc::log::MessageID kConfigWarning = "HRPD_SOS_CONFIG_WARNING";
constexpr isc::log::MessageID kLoaded = "HRPD_SOS_LOADED";
constexpr isc::log::MessageID kLoadFailed = "HRPD_SOS_LOAD_FAILED";
constexpr isc::log::MessageID kNoPcscf = "HRPD_SOS_NO_P_CSCF";
constexpr isc::log::MessageID kPacketError = "HRPD_SOS_PACKET_ERROR";
constexpr isc::log::MessageID kRepaired = "HRPD_SOS_REPAIRED";
constexpr isc::log::MessageID kUnloaded = "HRPD_SOS_UNLOADED";

// Written by hand because distributions do not ship Kea's message compiler. No message has a
// second placeholder, which Kea would also look for in the text of the first.
// clang-format off
const char* messages[] = {
    kAnswered, "answered %1",
    kConfigError, "%1",
    kConfigWarning, "%1",
    kLoaded, "loaded: %1",
    kLoadFailed, "not loaded: %1",
    kNoPcscf, "a device was given no P-CSCF: %1",
    kPacketError, "a packet was left as Kea had it: %1",
    kRepaired, "repaired a bare-form request from %1",
    kUnloaded, "unloaded",
    nullptr,
};
// clang-format on

const isc::log::MessageInitializer initializer(messages);
isc::log::Logger logger("hrpd-sos-hooks");

/// Safe in any number of threads.
class OnceAMinute {
public:
    bool take() {
        const Clock::time_point now = Clock::now();
        Clock::time_point seen = quiet_until_.load();
        return now >= seen &&
               quiet_until_.compare_exchange_strong(seen, now + std::chrono::minutes(1));
    }

private:
    using Clock = std::chrono::steady_clock;
    std::atomic<Clock::time_point> quiet_until_{Clock::time_point::min()};
};

}  // namespace

void log_findings(const Findings& findings) {
    for (const Finding& finding : findings.kept()) {
        if (finding.severity == Severity::error) {
            LOG_ERROR(logger, kConfigError).arg(finding.to_string());
        } else {
            LOG_WARN(logger, kConfigWarning).arg(finding.to_string());
        }
    }
}

void log_load_failed(const std::string& cause) {
    LOG_ERROR(logger, kLoadFailed).arg(printable(cause));
}

void log_loaded(const std::string& summary) {
    LOG_INFO(logger, kLoaded).arg(summary);
}

void log_unloaded() {
    LOG_INFO(logger, kUnloaded);
}

void log_packet_error(const std::string& cause) {
    static OnceAMinute limit;
    if (limit.take()) {
        LOG_ERROR(logger, kPacketError).arg(printable(cause));
    }
}

void log_no_p_cscf(const std::string& cause) {
    static OnceAMinute limit;
    if (limit.take()) {
        LOG_WARN(logger, kNoPcscf).arg(printable(cause));
    }
}

bool logs_packets() {
    return logger.isDebugEnabled(isc::log::DBGLVL_TRACE_BASIC);
}

void log_repaired(const std::string& source) {
    LOG_DEBUG(logger, isc::log::DBGLVL_TRACE_BASIC, kRepaired).arg(printable(source));
}

void log_answered(const std::string& summary) {
    LOG_DEBUG(logger, isc::log::DBGLVL_TRACE_BASIC, kAnswered).arg(printable(summary));
}

}  // namespace hrpd_sos::hook
