#include "ue_client/daemon/session_keeper.h"

#include <net/if.h>

#include <array>

#include <nlohmann/json.hpp>

#include "common/text.h"
#include "ue_client/api/feed_methods.h"
#include "ue_client/call/plan.h"
#include "ue_client/daemon/state/session_section.h"
#include "ue_client/os/log.h"

namespace hrpd_sos {
namespace {

constexpr const char* kSection = "session";

struct AccessReport {
    Access access{};
    std::optional<InterfaceIndex> interface;
};

Result<AccessReport> read_access_report(const Call& call) {
    const auto access = parse_access(call.text("access").value_or(""));
    if (!access) {
        return access.error();
    }
    const auto given = call.text("interface");
    if (!given) {
        return AccessReport{*access, std::nullopt};
    }
    // The kernel is asked, since a hook's report may overtake the news of its interface.
    const std::string& name = *given;
    const unsigned index = name.find('\0') == std::string::npos ? if_nametoindex(name.c_str()) : 0;
    if (index == 0) {
        return Error{"interface: there is no interface " + quote(name)};
    }
    return AccessReport{*access, InterfaceIndex{index}};
}

Result<Sector> read_sector(const Json& json) {
    return Sector::parse(json.at("id").get<std::string>(),
                         json.at("subnet_length").get<std::int64_t>());
}

Json access_network_json(const Session& session, const Status& status) {
    Json json;
    json["access_network_info"] = access_network_info(session);
    Json& addresses = json["addresses"] = Json::array();
    for (const LinkStatus& link : status.links) {
        addresses.push_back(link.address.to_string());
    }
    return json;
}

}  // namespace

SessionKeeper::SessionKeeper(MethodTable& methods, StateFile& state_file, const Status& status,
                             Callback on_access_report)
    : state_file_(state_file), status_(status), on_access_report_(std::move(on_access_report)) {
    state_file_.restore(kSection, [this](const Json& section) -> Result<> {
        auto state = read_session_state(section);
        if (!state) {
            return state.error();
        }
        saved_ = *std::move(state);
        session_ = Session(saved_);
        return {};
    });

    methods.add({.name = kGetAccessNetwork,
                 .handler =
                     [this](const Call&, const Respond& respond) {
                         respond(access_network_json(session_, status_));
                     },
                 .streams = true});
    add_event(methods, "Access", {{.name = "access", .required = true}, {"interface"}},
              read_access_report, [this](const AccessReport& report) {
                  log::info("access: {}", to_string(report.access));
                  change([&](Session& session) {
                      session.report_access(report.access, report.interface);
                  });
                  on_access_report_();
              });
    add_event(
        methods, "Sector",
        {{.name = "id", .required = true}, {"subnet_length", Parameter::Type::integer, true}},
        [](const Call& call) { return read_sector(call.parameters); },
        [this](const Sector& sector) {
            const auto& before = session_.state().sector;
            const bool moved = before && !share_subnet(*before, sector);
            change([&](Session& session) { session.set_sector(sector); });
            if (moved && on_new_subnet_) {
                on_new_subnet_();
            }
        });
    add_event(
        methods, "Meid", {{.name = "meid", .required = true}},
        [](const Call& call) { return Meid::parse(call.text("meid").value_or("")); },
        [this](const Meid& meid) { change([&](Session& session) { session.set_meid(meid); }); });
    add_event(
        methods, "PcscfFailed", {{.name = "host", .required = true}},
        [&status](const Call& call) {
            return find_p_cscf(call.text("host").value_or(""), status.links);
        },
        [this, &status](const SipHost& host) {
            log::warning("P-CSCF {} has failed, and moves to the back", to_string(host));
            change([&](Session& session) { report_failure(host, status, session); });
        });
}

void SessionKeeper::on_status_change() {
    // A report ends when its interface is gone, and not because the status has yet to list it.
    std::vector<WatchedInterface> interfaces = status_.interfaces;
    std::array<char, IF_NAMESIZE> name{};
    if (const auto index = session_.state().reported_for;
        index && if_indextoname(static_cast<unsigned>(*index), name.data()) != nullptr) {
        interfaces.push_back({.index = *index, .name = name.data()});
    }
    change(
        [&](Session& session) { session.on_links(status_.links, interfaces, EventLoop::now()); });
}

void SessionKeeper::change(const std::function<void(Session&)>& edit) {
    edit(session_);
    SessionState state = session_.state();
    // The addresses matter only to what ends with the session, and they change far more often.
    if (!state.sector && !state.presumed_access) {
        state.addresses.clear();
    }
    if (state != saved_) {
        saved_ = std::move(state);
        state_file_.save(kSection, session_state_json(saved_));
    }
    if (on_change_) {
        on_change_();
    }
}

}  // namespace hrpd_sos
