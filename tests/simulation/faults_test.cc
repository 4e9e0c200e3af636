// One fault at a time, with no loss, and what exactly must come of it.
#include "tests/simulation/scene.h"
#include "tests/unit/check.h"

namespace hrpd_sos::simulation {
namespace {

using Faults = std::vector<std::string>;
using enum Health;

/// A scene whose promises are checked when the test is over.
struct Checked : Scene {
    explicit Checked(const Setting& setting) : Scene(setting, 1, true) {}

    void finish() {
        check_call();
        check_end();
        INFO(*world.trace);
        CHECK(world.faults == Faults{});
    }

    Duration time_to_final() {
        const TimePoint start = world.now();
        place_call();
        return phone.call().final_at - start;
    }

    const Message& last_invite() const { return network.calls().back().invite->request; }
    bool is_located() const { return last_invite().body("application/pidf+xml") != nullptr; }
};

TEST_CASE("a dead first P-CSCF costs 1.2 s at most") {
    Setting setting{.habits = {.p_cscfs = {good, good}},
                    .has_identity = GENERATE(false, true),
                    .has_location = GENERATE(false, true)};
    const Duration healthy = Checked(setting).time_to_final();
    setting.habits.p_cscfs.front() = GENERATE(silent, closed);
    Checked scene(setting);
    // The PSAP takes up to 0.4 s to ring, by chance.
    CHECK(scene.time_to_final() - healthy <= 1200ms + 400ms);
    CHECK(scene.has_audio());
    scene.finish();
}

TEST_CASE("a round trip of 1.5 s rings one PSAP") {
    Checked scene(
        {.habits = {.p_cscfs = {good, good, good},
                    .tcp = GENERATE(Reception::takes, Reception::refuses, Reception::drops),
                    .says_trying = GENERATE(false, true)},
         .radio = {.delay = 700ms, .jitter = 100ms},
         .has_identity = GENERATE(false, true),
         .has_location = GENERATE(false, true)});
    CHECK(scene.place_call() == 200);
    CHECK(scene.network.calls().size() == 1);
    scene.finish();
}

TEST_CASE("a firm refusal from every hop is final at once, and silence after 30 to 40 s") {
    const auto [health, least, most] = GENERATE(table<Health, Duration, Duration>(
        {{refusing, 0s, 3s}, {failing, 0s, 3s}, {closed, 25s, 40s}, {silent, 30s, 40s}}));
    Checked scene({.habits = {.p_cscfs = {health, health}, .tcp = Reception::refuses}});
    const Duration time = scene.time_to_final();
    CHECK(scene.phone.call().status == 503);
    CHECK((least <= time && time <= most));
    scene.finish();
}

TEST_CASE("a dead P-CSCF does not use up the time of one that has asked for a pause") {
    Checked scene({.habits = {.p_cscfs = {GENERATE(silent, stuck), good}, .overloaded_for = 14s}});
    CHECK(scene.place_call() == 200);
    scene.finish();
}

TEST_CASE("the PSAP gets both name and location from a P-CSCF that knows only one flow") {
    Checked scene(
        {.habits = {.tcp = GENERATE(Reception::takes, Reception::refuses, Reception::drops),
                    .challenges = GENERATE(false, true)},
         .has_location = true});
    for (int call = 0; call < 3; ++call) {
        CHECK(scene.place_call() == 200);
        CHECK((scene.network.knows_caller() && scene.is_located()));
        scene.phone.hang_up();
        scene.device.run(1s);
        call == 0 ? scene.network.restart(0, 1ms, Reception::drops)
                  : scene.device.forget_connections();
        scene.device.run(10ms);
    }
    scene.finish();
}

TEST_CASE("a slow registrar is waited for if the network insists on it") {
    Checked scene({.habits = {.p_cscfs = {good, good},
                              .registrar_delay = GENERATE(3300ms, 9000ms, 20000ms),
                              .to_anonymous = GENERATE(380U, 403U)}});
    CHECK(scene.place_call() == 200);
    scene.finish();
}

TEST_CASE("a refusal of video does not cost the location") {
    Checked scene({.habits = {.to_extra_media = 488},
                   .has_location = true,
                   .offer = GENERATE(Offer::video, Offer::feedback)});
    CHECK(scene.place_call() == 200);
    CHECK((scene.network.knows_caller() && scene.is_located()));
    scene.finish();
}

TEST_CASE("a queued caller keeps the place, behind a pinhole too") {
    Checked scene({.habits = {.rings_for = 170s}, .pinhole = 30s});
    CHECK(scene.place_call() == 200);
    CHECK(scene.network.calls().size() == 1);
    CHECK(scene.phone.call().longest_wait <= 1min);
    scene.finish();
}

TEST_CASE("a phone that keeps the first tag can change the call and hang up") {
    Checked scene({.habits = {.forks_to_tone = true}, .quirks = {.keeps_first_tag = true}});
    scene.place_call();
    scene.device.run(1min);
    scene.phone.reinvite();
    scene.device.run(1s);
    CHECK(scene.phone.call().dialog.remote.tag != scene.phone.call().final_tag);
    CHECK(scene.has_audio());
    scene.phone.hang_up();
    scene.device.run(100ms);
    CHECK(scene.network.talking() == nullptr);
    scene.finish();
}

TEST_CASE("a restart waits for a call and for the time of its call back, within limits") {
    const auto [call_lasts, wait] =
        GENERATE(table<Duration, Duration>({{5min, 35min}, {50min, 1h}, {90min, 90min}, {3h, 2h}}));
    Checked scene({});
    scene.place_call();
    scene.world.after(call_lasts, [&] { scene.phone.hang_up(); });
    const TimePoint start = scene.world.now();
    bool is_due = false;
    scene.device.retire([&] { is_due = true; });
    scene.device.run(4h, [&] { return is_due; });
    CHECK(std::chrono::floor<std::chrono::minutes>(scene.world.now() - start) == wait);
    scene.finish();
}

TEST_CASE("a call that a restarted P-CSCF has forgotten rings again, by name") {
    Checked scene({.habits = {.rings_for = 20s}, .has_location = GENERATE(false, true)});
    scene.world.after(5s, [&] { scene.network.restart(0, 2s, Reception::refuses); });
    CHECK(scene.place_call() == 200);
    CHECK(scene.network.knows_caller());
    scene.finish();
}

TEST_CASE("a session is kept for an hour, whoever should refresh it") {
    Checked scene({.habits = {.challenges = true,
                              .refresher = GENERATE("uac", "uas"),
                              .takes_update = GENERATE(false, true)}});
    scene.place_call();
    scene.device.run(1h);
    CHECK(scene.has_audio());
    CHECK(scene.phone.call().offers_taken == 0);
    scene.finish();
}

TEST_CASE("the phone notices nothing of a bridge or a new address") {
    Checked scene({.habits = {.reliable = GENERATE(false, true)},
                   .offer = GENERATE(Offer::audio, Offer::video, Offer::none)});
    scene.place_call();
    scene.device.run(5s);
    const Voice before = scene.network.talking()->voice;
    SECTION("REFER") {
        scene.network.refer(false);
        scene.device.run(5s);
        CHECK(scene.network.calls().front().report == "SIP/2.0 200 OK\r\n");
    }
    SECTION("REFER, and BYE at once") {
        scene.network.refer(true);
    }
    SECTION("Replaces") {
        scene.network.replace(GENERATE(false, true));
    }
    SECTION("a new address") {
        scene.change_address(GENERATE(0s, 15s));
    }
    scene.device.run(20s);
    REQUIRE(scene.has_audio());
    CHECK(scene.network.talking()->voice.far != before.far);
    CHECK(scene.phone.call().offers_taken == 0);
    scene.finish();
}

TEST_CASE("a caller whom the PSAP has left waits for the bridge, at a new address too") {
    Checked scene({.habits = {.bridge_rings_for = 3min}});
    scene.place_call();
    scene.device.run(5s);
    scene.network.refer(true);
    scene.device.run(5s);
    if (GENERATE(false, true)) {
        scene.change_address(2s);
    }
    scene.device.run(4min);
    CHECK(scene.has_audio());
    scene.finish();
}

TEST_CASE("many P-CSCFs that ask for pauses do not use up the steps of a call") {
    Checked scene(
        {.habits = {.p_cscfs = std::vector(8, good), .overloaded_for = 25s, .longest_pause = 1s},
         .has_location = true});
    CHECK(scene.place_call() == 200);
    scene.finish();
}

TEST_CASE("a bridge with another codec is offered to the phone") {
    Checked scene({.habits = {.bridge_codec = "8"}});
    scene.place_call();
    scene.device.run(5s);
    GENERATE(false, true) ? scene.network.refer(false) : scene.network.replace(true);
    scene.device.run(20s);
    CHECK(scene.has_audio());
    CHECK(scene.phone.call().voice.codec == "8");
    scene.finish();
}

TEST_CASE("a ringing call waits for a new link as long as an answered one") {
    Checked scene({.habits = {.rings_for = 10s}});
    scene.world.after(3s, [&] { scene.change_address(17s); });
    CHECK(scene.place_call() == 200);
    scene.finish();
}

TEST_CASE("a call back finds a new address, and moves on to another") {
    Checked scene({.habits = {.p_cscfs = {good, good}}, .has_location = GENERATE(false, true)});
    scene.place_call();
    scene.phone.hang_up();
    scene.device.run(10min);
    scene.change_address(5min);
    if (GENERATE(false, true)) {
        scene.network.restart(0, 1h, Reception::drops);
    }
    scene.device.run(6min);
    REQUIRE(scene.network.call_back());
    scene.device.run(5s);
    CHECK(scene.has_audio());
    scene.change_address(0s);
    scene.device.run(20s);
    CHECK(scene.has_audio());
    scene.finish();
}

TEST_CASE("damaged messages, and changes that cross, leave nothing behind") {
    for (std::uint64_t seed = 1; seed <= 300; ++seed) {
        Dice dice(seed);
        Scene scene({.habits = {.p_cscfs = {good, good},
                                .challenges = dice.percent(30),
                                .reliable = dice.percent(50),
                                .updates_early = dice.percent(50),
                                .answers_twice = dice.percent(20),
                                .refresher = "uac"},
                     .radio = {.delay = 40ms, .jitter = 200ms, .loss_percent = 10},
                     .has_location = dice.percent(50),
                     .offer = dice.one_of({Offer::audio, Offer::video, Offer::none})},
                    seed, false);
        scene.device.damage_percent = dice.one_of({0U, 10U, 30U});
        scene.phone.dial();
        for (int left = 30; left > 0; --left) {
            scene.device.run(dice.between(0s, dice.percent(20) ? 5s : 300ms));
            dice.one_of<Event>({[&] { scene.network.refer(dice.percent(20)); },
                                [&] { scene.network.replace(dice.percent(50)); },
                                [&] { scene.network.move_audio(); },
                                [&] { scene.phone.reinvite(); },
                                [&] {
                                    scene.change_address(dice.one_of({0s, 1s}));
                                },
                                [&] { scene.network.call_back(); }})();
        }
        scene.device.run(Scene::kSettlingTime);
        scene.device.hang_up();
        scene.device.run(32min);
        CAPTURE(seed);
        REQUIRE(scene.device.resources() == 0);
        REQUIRE_FALSE(scene.device.has_work());
    }
}

}  // namespace
}  // namespace hrpd_sos::simulation
