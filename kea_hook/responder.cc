#include "kea_hook/responder.h"

#include <dhcp/option_int_array.h>
#include <boost/make_shared.hpp>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "common/bare_form.h"
#include "kea_hook/counters.h"
#include "kea_hook/dhcp4.h"
#include "kea_hook/dhcp6.h"
#include "kea_hook/log.h"
#include "kea_hook/origin.h"
#include "kea_hook/rules/request.h"

namespace hrpd_sos::hook {
namespace {

using isc::dhcp::OptionPtr;
using isc::hooks::CalloutHandle;

/// An answer's options, built once and shared by all replies, as Kea shares its option-data.
struct ReadyAnswer {
    const Answer* answer;
    OptionPtr spec_vendor_info;
    OptionPtr rfc_vendor_info;
    std::vector<OptionPtr> p_cscf;
};

/// `Dhcp` is Dhcp4 or Dhcp6.
template <typename Dhcp>
class FamilyResponder final : public Responder {
public:
    explicit FamilyResponder(const RuleTable& rules) : rules_(rules) {
        // Many rules give few different answers. Shared, those stay in the processor's cache.
        std::map<Answer, std::uint32_t> distinct;
        for (std::size_t rule = 0; rule <= rules.parameters().networks.size(); ++rule) {
            const auto [entry, is_new] = distinct.try_emplace(rules.answer(rule), ready_.size());
            if (is_new) {
                ready_.push_back(prepare(rules.answer(rule)));
            }
            ready_by_rule_.push_back(entry->second);
        }
    }

    void repair(CalloutHandle& handle) const override {
        repair_query(packet(handle, Dhcp::kQuery), is_unread(handle));
    }

    void request_p_cscf(CalloutHandle& handle) const override {
        if (Packet& query = packet(handle, Dhcp::kQuery); omits_p_cscf(query)) {
            extend_parsed_list(query);
        }
    }

    void repair_and_request_p_cscf(CalloutHandle& handle) const override {
        Packet& query = packet(handle, Dhcp::kQuery);
        repair_query(query, is_unread(handle));
        if (!omits_p_cscf(query)) {
            return;
        }
        if (!is_unread(handle)) {
            extend_parsed_list(query);
        } else if (std::optional<Bytes> edited = with_p_cscf_listed(kFamily, query.data_)) {
            query.data_ = *std::move(edited);
        }
    }

    void note_subnet(CalloutHandle& handle) const override { remember_subnet(kFamily, handle); }

    void answer(CalloutHandle& handle) const override {
        const PacketPtr shared_query = shared_packet(handle, Dhcp::kQuery);
        const Packet& query = *shared_query;
        const std::optional<Inform> inform = read_inform(kFamily, query.data_);
        if (!inform || !inform->form || handle.getStatus() == CalloutHandle::NEXT_STEP_DROP) {
            return;
        }
        if (handle.getStatus() == CalloutHandle::NEXT_STEP_SKIP) {
            throw std::runtime_error("an earlier hook library has already packed the reply");
        }
        Packet& response = packet(handle, Dhcp::kResponse);
        const bool logs = logs_packets();
        const Origin origin =
            rules_.has_subnets() || logs ? origin_of(shared_query, handle) : Origin();
        const Match match = rules_.parameters().networks.empty()
                                ? Match()
                                : rules_.match(query.getClasses(), origin, query.getIface());
        const ReadyAnswer& ready = ready_[ready_by_rule_[match.rule]];
        const Answer& chosen = *ready.answer;
        const LengthForm form = chosen.lengths.value_or(*inform->form);

        put_options(response, ready, form);
        Dhcp::route(query, response, chosen);

        count_answer(response, chosen);
        if (logs) {
            const IpAddress matched = match.by == Match::By::subnet
                                          ? match.address
                                          : origin.address.value_or(IpAddress());
            log_answered(query.getLabel() + " from " + matched.to_string() + " on " +
                         query.getIface() + " with " + chosen.carrier.to_string() + " in " +
                         std::string(to_string(form)) + " form, by " + match.rule_name());
        }
    }

private:
    using Packet = typename Dhcp::Packet;
    using PacketPtr = boost::shared_ptr<Packet>;
    static constexpr Family kFamily = Dhcp::kFamily;

    /// An earlier library that has parsed or dropped the request has said so in the status.
    static bool is_unread(const CalloutHandle& handle) {
        return handle.getStatus() == CalloutHandle::NEXT_STEP_CONTINUE;
    }

    static void repair_query(Packet& query, bool is_in_time) {
        std::optional<Bytes> repaired = repair_bare_form(kFamily, query.data_);
        if (!repaired || !read_inform(kFamily, *repaired)) {
            return;
        }
        if (!is_in_time) {
            count(Counter::errors);  // not logged: any client can cause it, at any rate
            return;
        }
        query.data_ = *std::move(repaired);
        count(Counter::repaired);
        if (logs_packets()) {
            log_repaired(query.getRemoteAddr().toText() + " on " + query.getIface());
        }
    }

    static bool omits_p_cscf(const Packet& query) {
        const std::optional<Inform> inform = read_inform(kFamily, query.data_);
        return inform && inform->form && !inform->lists_p_cscf;
    }

    static void extend_parsed_list(Packet& query) {
        using CodeList = isc::dhcp::OptionIntArray<typename Dhcp::RequestedCode>;
        constexpr OptionCode kList = request_list_option(kFamily);
        const auto given = query.options_.find(kList);
        const Bytes codes = list_with_p_cscf(
            kFamily, given != query.options_.end() ? given->second->toBinary() : Bytes());
        query.options_.erase(kList);
        query.addOption(boost::make_shared<CodeList>(Dhcp::kUniverse, kList, codes));
    }

    static PacketPtr shared_packet(const CalloutHandle& handle, const std::string& argument) {
        PacketPtr pointer;
        handle.getArgument(argument, pointer);
        if (!pointer) {
            throw std::runtime_error("an earlier hook library has reset " + argument);
        }
        return pointer;
    }

    /// The handle keeps the packet alive until the callout returns.
    static Packet& packet(const CalloutHandle& handle, const std::string& argument) {
        return *shared_packet(handle, argument);
    }

    static ReadyAnswer prepare(const Answer& answer) {
        const auto option = [](OptionCode code, const Bytes& payload) {
            return boost::make_shared<isc::dhcp::Option>(Dhcp::kUniverse, code, payload);
        };
        const auto vendor_info = [&](LengthForm form) {
            return option(carrier_option(kFamily),
                          encode_vendor_info(kFamily, form, answer.carrier));
        };
        ReadyAnswer ready{&answer, vendor_info(LengthForm::spec), vendor_info(LengthForm::rfc)};
        for (const Option& p_cscf : answer.p_cscf_options) {
            ready.p_cscf.push_back(option(p_cscf.code, p_cscf.payload));
        }
        return ready;
    }

    static void put_options(Packet& response, const ReadyAnswer& ready, LengthForm form) {
        Dhcp::put_vendor_info(
            response, form == LengthForm::spec ? ready.spec_vendor_info : ready.rfc_vendor_info);
        if (ready.p_cscf.empty()) {
            return;
        }
        for (const OptionCode code : p_cscf_options(kFamily)) {
            response.options_.erase(code);
        }
        for (const OptionPtr& option : ready.p_cscf) {
            response.options_.emplace(option->getType(), option);
        }
    }

    static void count_answer(const Packet& response, const Answer& answer) {
        count(Counter::answered);
        if (!answer.carrier.is_assigned()) {
            count(Counter::answered_unassigned);
        }
        if (const Result<> given = answer.p_cscf.empty() ? check_keas_p_cscf(response) : Result<>();
            !given) {
            count(Counter::answered_without_p_cscf);
            log_no_p_cscf(given.error().message);
        }
    }

    /// Reads Kea's own P-CSCF as a device would.
    static Result<> check_keas_p_cscf(const Packet& response) {
        std::optional<Error> fault;
        for (const OptionCode code : p_cscf_options(kFamily)) {
            const auto [first, last] = response.options_.equal_range(code);
            if (first == last) {
                continue;
            }
            Bytes payload;
            std::for_each(first, last,
                          [&](auto& part) { append(payload, part.second->toBinary()); });
            const Result<> readable = check_p_cscf(code, payload);
            if (readable) {
                return {};
            }
            fault = readable.error();
        }
        return fault.value_or(Error{"neither the hook nor Kea's option-data has one"});
    }

    const RuleTable& rules_;
    std::vector<ReadyAnswer> ready_;
    std::vector<std::uint32_t> ready_by_rule_;
};

}  // namespace

std::unique_ptr<const Responder> make_responder(const RuleTable& rules) {
    if (rules.parameters().family == Family::ipv4) {
        return std::make_unique<FamilyResponder<Dhcp4>>(rules);
    }
    return std::make_unique<FamilyResponder<Dhcp6>>(rules);
}

}  // namespace hrpd_sos::hook
