#include "ue_client/daemon/daemon.h"

#include <csignal>

#include "common/text.h"
#include "ue_client/api/varlink/introspection.h"
#include "ue_client/os/log.h"

namespace hrpd_sos {
namespace {

void log_faults(const std::vector<std::string>& faults) {
    for (const std::string& fault : faults) {
        log::error("{}", fault);
    }
}

}  // namespace

Daemon::Daemon(DaemonOptions options, LoadedConfig loaded, Descriptor listener)
    : options_(std::move(options)),
      config_(std::move(loaded.config)),
      config_faults_(std::move(loaded.faults)),
      varlink_(loop_, std::move(listener), methods_),
      state_file_(loop_, options_.state_dir),
      discovery_(loop_, methods_, config_.discovery, [this] { on_status_change(); }),
      numbers_(loop_, methods_, state_file_,
               [this](const NumberEvent& event) { on_number_event(event); }),
      calls_(loop_, methods_, state_file_, config_.call, config_.preparation, discovery_,
             numbers_.store()),
      bus_(loop_, methods_, numbers_, [this](const Meid& meid) {
          calls_.session().change([&](Session& session) { session.set_meid(meid); });
      }) {
    add_introspection(methods_);
    calls_.session().on_change([this] { varlink_.announce(kGetAccessNetwork); });
    loop_.on_signal(SIGTERM, [this] { loop_.stop(); });
    loop_.on_signal(SIGINT, [this] { loop_.stop(); });
    loop_.on_signal(SIGHUP, [this] {
        service_manager_.reloading();
        reload();
        service_manager_.ready();
    });
}

void Daemon::run() {
    apply_config();
    discovery_.keep_state_in(state_file_);
    discovery_.start();
    log::info("hrpd-sosd {} ready, watching {}", HRPD_SOS_VERSION,
              join(config_.discovery.interfaces, " "));
    service_manager_.show(discovery_.status());
    service_manager_.ready();
    loop_.run();
    service_manager_.stopping();
    log::info("stopping");
}

void Daemon::apply_config() {
    log::start(config_.log_level);
    show_config_faults();
    methods_.set_trusted_group(config_.trusted_group);
    varlink_.update_trusted_group();
    discovery_.discoverer().reconfigure(config_.discovery);
    numbers_.configure(config_.numbers);
    numbers_.set_home_carriers(config_.home_carriers);
    update_home_carriers();
    bus_.configure(
        options_.system_bus && config_.dbus, options_.system_bus && config_.modem_manager,
        options_.system_bus && config_.call.location.modem_manager ? &calls_.location() : nullptr);
}

void Daemon::show_config_faults() {
    log_faults(config_faults_);
    if (!config_faults_.empty()) {
        log::error("going on with the keys that are good, and the defaults for the rest");
    }
    service_manager_.set_config_faults(config_faults_);
    discovery_.set_config_faults(config_faults_);
}

void Daemon::reload() {
    auto loaded = load_config(options_.config);
    // A file with faults only ever replaces one that had more.
    const bool taken =
        loaded && (loaded->faults.empty() || loaded->faults.size() < config_faults_.size());
    service_manager_.set_config_refused(!taken);
    if (!taken) {
        log_faults(loaded ? loaded->faults : std::vector{loaded.error().message});
        log::error("reload failed; the configuration stays as it was");
        return;
    }
    config_ = std::move(loaded->config);
    config_faults_ = std::move(loaded->faults);
    apply_config();
    log::info("reloaded {}", options_.config);
}

void Daemon::on_status_change() {
    varlink_.announce(kGetStatus);
    service_manager_.show(discovery_.status());
    numbers_.follow(discovery_.status());
    calls_.on_status_change();
    bus_.announce();
}

void Daemon::on_number_event(const NumberEvent& event) {
    if (std::holds_alternative<SwitchedOff>(event)) {
        calls_.session().change([](Session& session) { session.switch_off(); });
    }
    if (const auto* registered = std::get_if<Registered>(&event)) {
        discovery_.on_registered(registered->carrier);
    }
    update_home_carriers();
    bus_.announce();
}

void Daemon::update_home_carriers() {
    std::vector<CarrierId> carriers = config_.home_carriers;
    if (const auto of_card = numbers_.store().home_carrier()) {
        carriers.push_back(*of_card);
    }
    discovery_.set_home_carriers(std::move(carriers));
}

}  // namespace hrpd_sos
