#include "kea_hook/config_check/interference.h"

#include <algorithm>
#include <functional>

#include "kea_hook/config_check/kea_settings.h"
#include "kea_hook/rules/library_list.h"
#include "kea_hook/rules/request.h"

namespace hrpd_sos::hook {
namespace {

class InterferenceCheck {
public:
    InterferenceCheck(const Field& server, const Parameters& parameters)
        : server_(server), parameters_(parameters), family_(parameters.family) {}

    void run() const {
        bool is_after_hook = false;
        for (const Field& entry : items_of(server_, "hooks-libraries")) {
            const std::string name(library_name(text_of(entry, "library")));
            const std::optional<Field> parameters = entry.member("parameters");
            if (name == kLibraryName) {
                is_after_hook = true;
            } else if (name == "libdhcp_flex_option.so") {
                for (const Field& action : items_of(parameters, "options")) {
                    check_flex_option(action, is_after_hook);
                }
            } else if (name == "libdhcp_limits.so") {
                check_rate_limits();
            } else if (name == "libdhcp_radius.so" && parameters) {
                check_radius(*parameters);
            } else if (name == "libdhcp_user_chk.so") {
                check_user_chk(entry);
            }
        }
    }

private:
    /// Without a P-CSCF at the top level, the hook leaves that option to Kea's option-data.
    bool relies_on_option_data() const { return parameters_.top_level.p_cscf.empty(); }

    /// Whether this holds for the answer of the top level or of any rule.
    template <typename Predicate>
    bool any_answer(Predicate predicate) const {
        return predicate(parameters_.top_level) ||
               std::ranges::any_of(parameters_.networks, predicate, &Rule::answer);
    }

    void check_flex_option(const Field& action, bool is_after_hook) const {
        const unsigned code = option_code(family_, server_, action);
        const bool removes = action.member("remove").has_value();
        const bool overwrites = removes || action.member("supersede");
        const auto warn = [&](const std::string& effect, const std::string& cure) {
            action.warning("libdhcp_flex_option.so can " + effect + " (option " +
                           std::to_string(code) + "); " + cure);
        };
        const std::string list_it_first = "list it before " + std::string(kLibraryName);

        if (text_of(action, "destination") == "query") {
            if (code == request_list_option(family_) && overwrites && relies_on_option_data()) {
                warn("undo the request for the P-CSCF", kSetPcscf);
            }
        } else if (code == carrier_option(family_)) {
            if (is_after_hook && (overwrites || action.member("sub-options"))) {
                warn(removes ? "remove the Carrier-ID" : "change the Carrier-ID", list_it_first);
            }
        } else if (code == option4::kRelayInformation && family_ == Family::ipv4) {
            if (is_after_hook && removes && any_answer(std::mem_fn(&Answer::reply_via_relay))) {
                warn("remove what the relay needs to deliver the reply", list_it_first);
            }
        } else if (std::ranges::count(p_cscf_options(family_), code) != 0) {
            // "add" does nothing if the option is there already.
            const bool changes_ours = any_answer([&](const Answer& answer) {
                return !answer.p_cscf.empty() &&
                       (overwrites ||
                        std::ranges::count(answer.p_cscf_options, code, &Option::code) == 0);
            });
            if (removes && relies_on_option_data()) {
                warn("remove the P-CSCF of Kea's option-data",
                     is_after_hook ? kSetPcscf + ", and " + list_it_first : kSetPcscf);
            } else if (is_after_hook && changes_ours) {
                warn(removes ? "remove the P-CSCF" : "change the P-CSCF", list_it_first);
            }
        }
    }

    /// Which clients fall under a limit is not known here, so every rate limit is reported.
    void check_rate_limits() const {
        const std::string subnets = subnets_key(family_);
        std::vector<Field> scopes = items_of(server_, subnets);
        for (const Field& network : items_of(server_, "shared-networks")) {
            std::ranges::copy(items_of(network, subnets), std::back_inserter(scopes));
        }
        std::ranges::copy(items_of(server_, "client-classes"), std::back_inserter(scopes));
        for (const Field& scope : scopes) {
            std::optional<Field> field = scope;
            for (const char* key : {"user-context", "limits", "rate-limit"}) {
                field = field ? field->member(key) : std::nullopt;
            }
            if (field) {
                field->warning(
                    "libdhcp_limits.so drops every request above this rate, also that of a device "
                    "that is making an emergency call");
            }
        }
    }

    static void check_radius(const Field& parameters) {
        if (const std::optional<Field> access = parameters.member("access")) {
            access->warning(
                "libdhcp_radius.so holds each new client's request until the RADIUS server has "
                "answered; a device that it refuses gets no P-CSCF from its subnet's option-data, "
                "and may get no reply");
        }
    }

    void check_user_chk(const Field& entry) const {
        if (relies_on_option_data()) {
            entry.warning(
                "libdhcp_user_chk.so moves each client that it does not know to the last subnet, "
                "whose option-data then gives the P-CSCF; " +
                kSetPcscf);
        }
    }

    const Field& server_;
    const Parameters& parameters_;
    Family family_;
};

}  // namespace

void check_interference(const Field& server, const Parameters& parameters) {
    InterferenceCheck(server, parameters).run();
}

}  // namespace hrpd_sos::hook
