#include "ue_client/daemon/number_keeper.h"

#include <nlohmann/json.hpp>

#include "ue_client/api/feed_methods.h"
#include "ue_client/api/json/numbers_json.h"
#include "ue_client/daemon/state/number_section.h"
#include "ue_client/os/log.h"

namespace hrpd_sos {
namespace {

constexpr const char* kSection = "numbers";

void log_state(const NumberState& state) {
    const auto count = [](const auto& holder) {
        return holder ? std::to_string(holder->numbers.size()) : "absent";
    };
    log::info("emergency numbers: card {}{}{}, list {}, extended list {}; registered with {}",
              count(state.card), state.card && state.card->unread ? " (not read whole)" : "",
              state.card && state.card->locked ? " (locked)" : "", count(state.list),
              count(state.extended_list),
              state.registered ? state.registered->to_string() : "nobody");
}

}  // namespace

NumberKeeper::NumberKeeper(EventLoop& loop, MethodTable& methods, StateFile& state_file,
                           NumberEventHandler on_event)
    : loop_(loop), state_file_(state_file), on_event_(std::move(on_event)) {
    state_file_.restore(kSection, [this](const Json& section) -> Result<> {
        auto state = read_number_state(section);
        if (!state) {
            return state.error();
        }
        store_ = NumberStore(*std::move(state));
        log_state(store_.state());
        return {};
    });
    methods.add({.name = "org.hrpdsos.Ue.GetNumbers",
                 .handler = [this](const Call&, const Respond& respond) {
                     respond(numbers_json(store_));
                 }});
    methods.add({.name = "org.hrpdsos.Ue.Classify",
                 .parameters = {{.name = "dialled", .required = true}},
                 .handler = [this](const Call& call, const Respond& respond) {
                     const std::string dialled = call.text("dialled").value_or("");
                     respond(classification_json(classify(store_, dialled)));
                 }});
    add_number_events(methods, [this](const NumberEvent& event) { apply(event); });
}

void NumberKeeper::configure(const NumberSettings& settings) {
    store_.configure(settings.configured);
    store_.use_country_table(settings.country_numbers);
    store_.set_dial_prefixes(settings.dial_prefixes);
    for (const ConfiguredNumber& entry : settings.configured) {
        if (entry.routing == NumberRouting::normal && is_always_emergency(entry.number.digits)) {
            log::warning("emergency_numbers: {} is always an emergency, whatever its routing",
                         entry.number.digits);
        }
    }
    const std::string& at_port = settings.at_port;
    if (at_port.empty()) {
        at_port_.reset();
    } else if (!at_port_ || at_port_->path() != at_port) {
        at_port_.emplace(loop_, at_port,
                         [this](const NumberEvent& event) { on_port_event(event); });
    }
}

void NumberKeeper::follow(const Status& status) {
    std::vector<CarrierId> carriers;
    carriers.reserve(status.links.size());
    for (const LinkStatus& link : status.links) {
        // A link in doubt still shows the old network, which must not rule out the new one.
        if (link.state != LinkState::asking && !link.in_doubt) {
            carriers.push_back(link.carrier.value_or(CarrierId()));
        }
    }
    if (store_.set_serving_carriers(carriers)) {
        save();
    }
}

void NumberKeeper::apply(const NumberEvent& event) {
    // An event that gives only the home carrier must not wipe what the AT port has read.
    const auto* card = std::get_if<SimInserted>(&event);
    const bool home_only = at_port_ && card != nullptr && card->numbers.empty();
    if (store_.apply(home_only ? SimRead{.home = card->home} : event)) {
        log_state(store_.state());
        save();
    }
    on_event_(event);
}

void NumberKeeper::on_port_event(const NumberEvent& event) {
    // The port names its network in every round, but only a change may make DHCP ask again.
    const auto* registered = std::get_if<Registered>(&event);
    const NumberState& state = store_.state();
    if (registered == nullptr || state.registered != registered->carrier || state.signal_lost) {
        apply(event);
    }
}

void NumberKeeper::save() {
    state_file_.save(kSection, number_state_json(store_.state()));
}

}  // namespace hrpd_sos
