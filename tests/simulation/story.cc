#include "tests/simulation/story.h"

#include <algorithm>

#include "tests/simulation/scene.h"

namespace hrpd_sos::simulation {
namespace {

constexpr unsigned kHeavyLoss = 20;

Habits draw_habits(Dice& dice) {
    Habits habits{.p_cscfs = {}};
    for (int left = dice.one_of({1, 2, 2, 3}); left > 0; --left) {
        habits.p_cscfs.push_back(
            dice.percent(70) ? Health::good
                             : dice.one_of({Health::silent, Health::closed, Health::refusing,
                                            Health::failing, Health::stuck, Health::mute}));
    }
    const auto sometimes = [&](unsigned chance, std::initializer_list<unsigned> statuses) {
        return dice.percent(chance) ? dice.one_of(statuses) : 0;
    };
    habits.tcp =
        dice.one_of({Reception::takes, Reception::takes, Reception::refuses, Reception::drops});
    habits.says_trying = dice.percent(80);
    habits.registrar_delay = dice.percent(20) ? dice.between(1s, 5s) : 20ms;
    habits.refuses_registration = dice.percent(10);
    habits.to_anonymous = sometimes(30, {380, 403});
    habits.to_location = sometimes(20, {424, 400, 415, 500, 488});
    habits.to_extra_media = sometimes(30, {488, 606, 500});
    habits.to_unregistered = dice.one_of({0U, 380U, 403U, 504U});
    habits.challenges = dice.percent(20);
    habits.overloaded_for = dice.percent(10) ? dice.between(100ms, 8s) : 0s;
    habits.reliable = dice.percent(30);
    habits.updates_early = dice.percent(40);
    habits.forks_to_tone = dice.percent(15);
    habits.answers_twice = dice.percent(5);
    habits.rings_for = dice.between(0s, dice.percent(10) ? 80s : 5s);
    if (dice.percent(2)) {
        habits.rings_for.reset();
    }
    habits.refresher = dice.one_of({"", "", "uac", "uas"});
    habits.takes_update = dice.percent(50);
    habits.bridge_codec = dice.one_of({"0", "0", "8"});
    return habits;
}

Quirks draw_quirks(Dice& dice) {
    using enum Quirks::Audio;
    return {.audio = dice.one_of({as_named, from_loopback, from_another_port, behind_nat}),
            .number = dice.one_of({"112", "112", "+49112", "911%23", "*67911"}),
            .name = dice.one_of({"", "Küche ", "Hall, north "}),
            .is_terse = dice.percent(30),
            .keeps_first_tag = dice.percent(20)};
}

Setting draw_setting(Dice& dice) {
    const unsigned loss = dice.one_of({0U, 5U, kHeavyLoss, kHeavyLoss});
    Setting setting{.habits = draw_habits(dice),
                    .radio = {.delay = dice.between(10ms, dice.percent(15) ? 750ms : 150ms),
                              .jitter = dice.one_of({0ms, 30ms, 300ms}),
                              .loss_percent = loss,
                              .duplicate_percent = dice.one_of({0U, 10U}),
                              .drops_fragments = dice.percent(20)},
                    .local = {.jitter = 3ms, .loss_percent = loss, .duplicate_percent = 2},
                    .has_identity = dice.percent(80),
                    .has_location = dice.percent(50),
                    .offer = dice.one_of(
                        {Offer::audio, Offer::audio, Offer::video, Offer::feedback, Offer::none}),
                    .quirks = draw_quirks(dice)};
    if (dice.percent(20)) {
        setting.pinhole = 30s;
    }
    return setting;
}

class Story {
public:
    Story(std::uint64_t seed, bool traced)
        : dice_(~seed), setting_(draw_setting(dice_)), scene_(setting_, seed, traced) {}

    Outcome tell() {
        outcome_.was_lossy = setting_.radio.loss_percent == kHeavyLoss;
        call();
        if (has_link_ && scene_.phone.call().state == Phone::State::ended && dice_.percent(30)) {
            come_between_calls();
            if (has_link_ && scene_.phone.call().state == Phone::State::ended) {
                call();
            }
        }
        scene_.check_end();
        outcome_.faults = scene_.world.faults;
        outcome_.trace = scene_.world.trace.value_or("");
        return outcome_;
    }

private:
    bool can_register() const {
        return setting_.has_identity && !setting_.habits.refuses_registration;
    }

    bool would_take_call() const {
        const Habits& habits = setting_.habits;
        return std::ranges::count(habits.p_cscfs, Health::good) > 0 && habits.rings_for &&
               (habits.to_anonymous == 0 || can_register());
    }

    void restart_p_cscf() {
        scene_.network.restart(dice_.next() % setting_.habits.p_cscfs.size(),
                               dice_.between(100ms, 8s),
                               dice_.one_of({Reception::refuses, Reception::drops}));
    }

    /// Counts something that should leave the phone talking.
    void judge(const std::string& mishap) {
        scene_.check_call();
        ++outcome_.mishaps;
        outcome_.survived += scene_.is_talking() ? 1 : 0;
        if (!scene_.is_talking() && setting_.radio.loss_percent == 0) {
            scene_.world.complain("with no loss, the call has not survived " + mishap);
        }
    }

    void call() {
        ++outcome_.calls;
        // A mishap that has not struck before the final response is left out.
        const auto is_wanted = std::make_shared<bool>(true);
        const auto mishap = dice_.next() % 16;
        scene_.world.after(dice_.between(0s, 6s), [this, is_wanted, mishap] {
            if (!*is_wanted || scene_.network.talking() != nullptr) {
                return;
            }
            if (mishap < 2) {
                restart_p_cscf();
            } else if (mishap < 4) {
                scene_.change_address(dice_.one_of({0s, 3s}));
            } else if (mishap == 4) {
                scene_.phone.hang_up();
            }
        });
        const bool answered = scene_.place_call() == 200;
        *is_wanted = false;
        if (would_take_call() && !scene_.phone.call().given_up) {
            ++outcome_.takeable;
            outcome_.connected += answered ? 1 : 0;
            if (!answered) {
                scene_.world.note("the network would have taken this call");
            }
            if (!answered && setting_.radio.loss_percent == 0) {
                scene_.world.complain(
                    "with no loss, a call that the network would take has failed");
            }
        }
        if (answered) {
            // Whatever is still under way meets what comes next.
            scene_.device.run(dice_.between(0s, dice_.percent(30) ? 1s : 60s));
            talk();
        } else {
            scene_.check_call();
        }
    }

    void talk() {
        for (int left = dice_.one_of({0, 1, 1, 2}); left > 0 && scene_.has_audio(); --left) {
            come_during_call();
        }
        scene_.check_call();
        const bool by_psap = dice_.percent(50);
        by_psap ? scene_.network.hang_up() : scene_.phone.hang_up();
        scene_.device.run(Scene::kSettlingTime);
        if (has_link_ && (scene_.is_talking() || scene_.network.talking() != nullptr) &&
            setting_.radio.loss_percent == 0) {
            scene_.world.complain("only one end knows that the call is over");
        }
    }

    void come_during_call() {
        switch (dice_.next() % 9) {
        case 0:
        case 1:
            scene_.change_address(dice_.one_of({0s, 0s, 5s}));
            return judge("a new address");
        case 2:
            return lose_link();
        case 3:
            scene_.network.refer(setting_.habits.bridge_codec == "0" && dice_.percent(30) &&
                                 scene_.phone.call().voice.codec == "0");
            return judge("a REFER");
        case 4:
            scene_.network.replace(dice_.percent(70));
            return judge("a Replaces");
        case 5:
            scene_.network.move_audio();
            scene_.device.run(dice_.between(0s, 300ms));
            scene_.phone.reinvite();
            return judge("two changes at once");
        case 6:
            scene_.phone.move();
            return judge("a move of the phone");
        case 7:
            scene_.device.set_sector(++sector_);
            scene_.network.expect_sector(sector_);
            return judge("a new sector");
        default:
            restart_p_cscf();
            return judge("a restart");
        }
    }

    void lose_link() {
        has_link_ = false;
        scene_.device.set_address(std::nullopt, dice_.percent(50) ? 10ms : 1h);
        // With loss on the way to the phone, it is the first BYE that must be in time.
        scene_.device.local.loss_percent = 0;
        scene_.device.run(20s);
        if (scene_.is_talking()) {
            scene_.world.complain("the phone has not been told within 20 s that the link has gone");
        }
    }

    void come_between_calls() {
        const bool was_registered = scene_.network.knows_caller();
        switch (dice_.next() % 3) {
        case 0:
            restart_p_cscf();
            return scene_.device.run(dice_.between(0s, 20s));
        case 1:
            return scene_.device.forget_connections();
        default:
            if (dice_.percent(50)) {
                scene_.change_address(dice_.one_of({0s, 40s}));
                scene_.device.run(2min);
            }
            if (dice_.percent(30)) {
                scene_.phone.move();
                scene_.device.run(40s);
            }
            // Nothing keeps a pinhole open between calls.
            if (was_registered && !setting_.pinhole && scene_.network.call_back()) {
                judge("until its call back");
                talk();
            }
        }
    }

    Dice dice_;
    Setting setting_;
    Scene scene_;
    Outcome outcome_;
    bool has_link_ = true;
    unsigned sector_ = 1;
};

}  // namespace

Outcome tell_story(std::uint64_t seed, bool traced) {
    return Story(seed, traced).tell();
}

}  // namespace hrpd_sos::simulation
