// Thousands of stories, each from a seed. HRPD_SOS_SEEDS=FIRST-LAST chooses others, and
// HRPD_SOS_SEEDS=SEED prints the messages of one.
#include <cstdlib>
#include <map>

#include <fmt/core.h>

#include "common/text.h"
#include "tests/simulation/story.h"
#include "tests/unit/check.h"

namespace hrpd_sos::simulation {
namespace {

/// With fewer calls, one more that is lost would move the share too far.
constexpr unsigned kLeastForShare = 5000;

struct Share {
    unsigned good = 0;
    unsigned all = 0;
    std::vector<std::string> bad_seeds;

    void add(unsigned seed, unsigned its_good, unsigned its_all) {
        good += its_good;
        all += its_all;
        if (its_good < its_all) {
            bad_seeds.push_back(std::to_string(seed));
        }
    }
    double percent() const { return all == 0 ? 100 : 100.0 * good / all; }
    void print(const char* what) const {
        fmt::print("{}: {} of {}, {:.3f} %{}{}\n", what, good, all, percent(),
                   bad_seeds.empty() ? "" : "; not with the seeds ", join(bad_seeds, " "));
    }
};

TEST_CASE("every story keeps the promises, and nearly every call connects") {
    const char* chosen = std::getenv("HRPD_SOS_SEEDS");
    const auto range = split(chosen != nullptr ? chosen : "1-16000", '-');
    const unsigned first = parse_unsigned(range.front()).value();
    const unsigned last = parse_unsigned(range.back()).value();

    unsigned calls = 0;
    Share lossy;
    Share others;
    Share survived;
    std::map<std::string, std::vector<unsigned>> faults;
    for (unsigned seed = first; seed <= last; ++seed) {
        const Outcome outcome = tell_story(seed, first == last);
        fmt::print("{}", outcome.trace);
        calls += outcome.calls;
        (outcome.was_lossy ? lossy : others).add(seed, outcome.connected, outcome.takeable);
        survived.add(seed, outcome.survived, outcome.mishaps);
        if (!outcome.faults.empty()) {
            faults[outcome.faults.front()].push_back(seed);
        }
    }
    fmt::print("{} calls\n", calls);
    lossy.print("connected with a fifth of all packets lost");
    others.print("connected with less loss");
    survived.print("calls that survived a mishap, and calls back");

    for (const auto& [fault, seeds] : faults) {
        if (first != last && &seeds == &faults.begin()->second) {
            fmt::print("seed {}:\n{}", seeds.front(), tell_story(seeds.front(), true).trace);
        }
        FAIL_CHECK(fmt::format("{}: {} stories, first with the seed {}", fault, seeds.size(),
                               seeds.front()));
    }
    CHECK((chosen != nullptr || calls >= 20000));
    if (chosen == nullptr || lossy.all >= kLeastForShare) {
        CHECK(lossy.percent() >= 99.9);
        CHECK(others.percent() >= 99.9);
        CHECK(survived.percent() >= 99);
    }
}

}  // namespace
}  // namespace hrpd_sos::simulation
