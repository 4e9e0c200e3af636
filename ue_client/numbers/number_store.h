// Which numbers are emergency numbers here and now (TS 22.101 10.1.1, TS 24.301 5.3.7).
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/carrier_id.h"
#include "ue_client/numbers/country.h"
#include "ue_client/numbers/emergency_number.h"
#include "ue_client/numbers/number_event.h"

namespace hrpd_sos {

/// Where a number comes from. Of two sources, the earlier one names the service.
enum class NumberSource : std::uint8_t {
    network_extended,
    network,
    sim,
    configured,
    country,
    built_in,
    urn,  ///< the user gave an sos URN, not a number
};

std::string_view to_string(NumberSource source);

struct ConfiguredNumber {
    EmergencyNumber number;
    /// Nothing means everywhere.
    std::optional<Country> country;
    NumberRouting routing = NumberRouting::emergency;

    bool operator==(const ConfiguredNumber&) const = default;
};

struct NetworkList {
    /// Who sent it; unassigned if that is not known.
    CarrierId carrier;
    bool plmn_only = false;
    EmergencyNumbers numbers;

    bool is_valid_in(CarrierId network) const;

    bool operator==(const NetworkList&) const = default;
};

struct Card {
    std::optional<CarrierId> home;
    EmergencyNumbers numbers;
    /// No feed has read all its numbers yet.
    bool unread = false;
    /// It waits for its PIN or PUK.
    bool locked = false;
    /// Where it was issued, if a feed has told that without `home`.
    std::optional<Country> home_country;

    bool operator==(const Card&) const = default;
};

/// What a restarted daemon cannot learn again by itself.
struct NumberState {
    std::optional<Card> card;
    std::optional<CarrierId> registered;
    /// Whose lists the modem last held. The UE may be there, which rules no other country out.
    std::optional<CarrierId> modem_network;
    std::optional<NetworkList> list;
    std::optional<NetworkList> extended_list;
    /// The last Carrier-IDs from DHCP, which place the UE in a country while it has no link.
    std::vector<CarrierId> last_serving;
    /// The networks that were last known when one that does not name itself outdated them.
    std::vector<CarrierId> former_serving;
    /// `registered` has stopped serving the UE, so the next link outdates it.
    bool signal_lost = false;

    bool operator==(const NumberState&) const = default;
};

class NumberStore {
public:
    /// Starts with no card.
    NumberStore() = default;
    explicit NumberStore(NumberState state) : state_(std::move(state)) {}

    void configure(std::vector<ConfiguredNumber> numbers) { configured_ = std::move(numbers); }
    void use_country_table(bool use) { uses_country_table_ = use; }
    void set_dial_prefixes(std::vector<std::string> prefixes) {
        dial_prefixes_ = std::move(prefixes);
    }
    /// Those of the configuration. They stand in for the card's.
    void set_home_carriers(std::vector<CarrierId> carriers) {
        configured_homes_ = std::move(carriers);
    }

    /// True if state() has changed.
    bool apply(const NumberEvent& event);
    /// Takes the Carrier-ID of each link that DHCP has answered, unassigned if the answer has none.
    /// True if state() has changed.
    bool set_serving_carriers(const std::vector<CarrierId>& of_links);

    const NumberState& state() const { return state_; }
    /// What a caller may dial first, such as the 9 for an outside line.
    const std::vector<std::string>& dial_prefixes() const { return dial_prefixes_; }
    /// The card's home carrier.
    std::optional<CarrierId> home_carrier() const;
    /// False while there is no card, or while DHCP shows only networks where the list is not valid.
    bool applies(const NetworkList& list) const;
    /// Whose rows of the country table count now: one country, unless the feeds disagree.
    std::vector<Country> countries() const;

    using Visitor = std::function<void(NumberSource, const EmergencyNumber&)>;
    /// Visits each number that has this routing now, in the order of the sources. A number can have
    /// both, and is then an emergency.
    void for_each_number(NumberRouting routing, const Visitor& visit) const;

private:
    void take(const Registered& event);
    void take(const SignalLost& event);
    void take(const ListsRead& event);
    void take(const SimInserted& event);
    void take(const SimRead& event);
    void take(const SimRemoved& event);
    void take(const SwitchedOff& event);
    void update_lists(const Registered& event);
    void delete_lists();
    void outdate_networks();
    bool may_be_in(Country country) const;
    std::vector<Country> serving_countries() const;
    std::vector<Country> likely_countries() const;
    bool is_configured_normal(std::string_view digits, Country country) const;
    void for_each_emergency_number(const Visitor& visit) const;
    void for_each_normal_number(const std::vector<Country>& countries, const Visitor& visit) const;
    void for_each_built_in_number(const Visitor& visit) const;

    NumberState state_;
    std::vector<CarrierId> serving_;
    std::ptrdiff_t unnamed_links_ = 0;
    std::vector<ConfiguredNumber> configured_;
    std::vector<CarrierId> configured_homes_;
    std::vector<std::string> dial_prefixes_;
    bool uses_country_table_ = true;
};

/// True for 112 and 911, which no state can take away.
bool is_always_emergency(std::string_view digits);

}  // namespace hrpd_sos
