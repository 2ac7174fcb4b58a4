#include <rapidcheck.h>

#include <bit>
#include <cmath>

#include "alternans/input/duration.hpp"
#include "alternans/input/number_text.hpp"
#include "input/fixtures.hpp"

namespace alternans::input {
namespace {

TEST(Reading, FillsInTheDefaults) {
  const Plan plan = plan_of(toy);
  const Experiment run = plan.experiment(0);
  EXPECT_FALSE(plan.is_sweep());
  EXPECT_EQ(run.settings.grid.points, 41);
  EXPECT_EQ(run.settings.parameters, (Parameters{{"r", 1.2}, {"beta", 0}, {"lambda", 16}}));
  EXPECT_EQ(run.settings.initial.at, 12);
  EXPECT_EQ(run.output_every, 100);
  EXPECT_EQ(run.checkpoint_every, 600);
  EXPECT_EQ(run.yaml + "# input_version: 2\n", plan.yaml());
  EXPECT_EQ(plan_of(plan.yaml()).yaml(), plan.yaml());
}

TEST(Reading, FollowsAProtocol) {
  const Experiment run = plan_of(R"(
model: map
protocol:
  - {beats: 8000}
  - {ramp: {lambda: 10}, steps: 3, beats_per_step: 200}
  - {set: {r: 1.25, lambda: .inf}, beats: 50000, until_steady: 1.0e-9})")
                             .experiment(0);
  EXPECT_EQ(total_beats(run), 58600);
  EXPECT_EQ(parameters_at(run, 1, 0).at("lambda"), 14);
  EXPECT_EQ(parameters_at(run, 1, 2).at("lambda"), 10);
  EXPECT_EQ(parameters_at(run, 2, 0).at("lambda"), infinity);
  EXPECT_EQ(run.protocol[2].until_steady, 1e-9);
  EXPECT_THAT(changed_parameters(run), ElementsAre("lambda", "r"));
}

TEST(Reading, KnowsAModelByItsDescription) {
  const Experiment run = plan_of(R"(
model: Tissue
cell: SECOND
cable: {length: 0}
numerics: {stepper: Uniform}
protocol: [{set: {G_NA: 3}, beats: 7}]
output: {traces: {points: 0, beats: [7, 2, 7], interval: 0.5}})")
                             .experiment(0);
  EXPECT_EQ(run.model->cell, "second");
  EXPECT_EQ(run.settings.grid.points, 1);
  EXPECT_EQ(run.settings.parameters.at("g_Na"), 7);
  EXPECT_EQ(run.protocol[0].set.at("g_Na"), 3);
  EXPECT_EQ(word(run.settings.options, "numerics.stepper"), "uniform");
  EXPECT_EQ(number(run.settings.options, "stimulus.duration"), 1);
  EXPECT_THAT(run.traces.beats, ElementsAre(2, 7));
  EXPECT_THAT(run.traces.points, ElementsAre(Place{}));
  EXPECT_EQ(plan_of(run.yaml).yaml(), run.yaml);
}

TEST(Reading, PutsAStudyInThePlaceOfTheProtocol) {
  const Plan plan =
      Plan::from_text(Communicator::self(), toy, {.study = "search", .catalog = &toy_catalog()});
  EXPECT_TRUE(plan.experiment(0).protocol.empty());
  EXPECT_EQ(total_beats(plan.experiment(0)), 50);
  EXPECT_EQ(plan_of("model: map\nsearch:").yaml(), plan.yaml());
}

TEST(Reading, GivesTheSameForFilesAsPeopleSaveThem) {
  const std::string clean = "model: map\ncable: {length: 10}\nprotocol:\n  - {beats: 10000}\n";
  const std::string latin1 = "# \xb5m caf\xe9\n" + clean;
  for (const std::string& text : std::vector<std::string>{
           "\xef\xbb\xbf" + clean, latin1, "\xff\xfe" + widened(latin1, 2, false),
           "\xfe\xff" + widened(latin1, 2, true),
           std::string("\xff\xfe\0\0", 4) + widened(latin1, 4, false),
           std::string("\0\0\xfe\xff", 4) + widened(latin1, 4, true), "---\n" + clean + "...\n",
           "model: map\r\ncable: {length: 10}\r\nprotocol:\r\n  - {beats: 10000}\r\n",
           "model: map\rcable: {length: 10}\rprotocol:\r  - {beats: 10000}",
           "MODEL: Map\nCable: {LENGTH: 010}\nProtocol: [{Beats: 1e4}]",
           "model:\u00a0map\ncable: {length: +1.0E1}\nprotocol: [{beats: 10_000}]\noutput:",
           "model: map\ncable: {<<: {length: 3, dx: 0.5}, length: 10}\nprotocol: [beats: 010000]",
           R"({"model": "map", "cable": {"length": "10"}, "protocol": [{"beats": 10000.0}]})"}) {
    EXPECT_EQ(plan_of(text).yaml(), plan_of(clean).yaml()) << text;
  }
}

TEST(Reading, KeepsEveryBitOfEveryNumber) {
  EXPECT_TRUE(rc::check([](std::uint64_t bits) {
    const auto value = std::bit_cast<double>(bits * 0x9e3779b97f4a7c15);
    RC_PRE(std::isfinite(value));
    const Plan plan = plan_of(toy, {"parameters.beta=" + format_number(value)});
    RC_ASSERT(plan.experiment(0).settings.parameters.at("beta") == value);
  }));
  const Plan plan = plan_of(toy + "initial: {shape: random, seed: 9007199254740993}");
  EXPECT_EQ(plan.experiment(0).settings.initial.seed, 9007199254740993U);
}

TEST(Reading, AppliesOverridesInOrder) {
  const Experiment run = plan_of(toy + "parameters: {r: 2, beta: 1}",
                                 {"cable.length=30", "Cable.Length=60", "protocol[0].beats=1e3",
                                  "parameters.r=null", "protocol.1={set: {r: 3}, beats: 5}"})
                             .experiment(0);
  EXPECT_EQ(run.settings.grid.length(), 60);
  EXPECT_EQ(run.settings.initial.at, 36);
  EXPECT_EQ(run.settings.parameters.at("r"), 1.2);
  EXPECT_EQ(run.settings.parameters.at("beta"), 1);
  EXPECT_EQ(total_beats(run), 1005);
}

TEST(Reading, FindsAStoredStartBesideTheInputOrInTheWorkingDirectory) {
  const ScratchFolder folder;
  std::filesystem::create_directory(folder.path() / "steady");
  EXPECT_EQ(folder.load(toy + "initial: {from: ./steady/}").experiment(0).initial_from,
            folder.path() / "steady");
  EXPECT_EQ(folder.load(toy + "sweep: {initial.from: [steady]}").experiment(0).initial_from,
            folder.path() / "steady");
  EXPECT_EQ(plan_of(toy + "initial: {at: 3}", {"initial.from=other"}).experiment(0).initial_from,
            std::filesystem::current_path() / "other");
}

TEST(Duration, TakesUnitsAndTheFormsOfSlurm) {
  for (const auto& [text, seconds] : std::map<std::string, double>{{"30s", 30},
                                                                   {"10 min", 600},
                                                                   {"3h50m", 13800},
                                                                   {"1.5H", 5400},
                                                                   {"250ms", 0.25},
                                                                   {"3:50:00", 13800},
                                                                   {"10:30", 630},
                                                                   {"1-12", 129600},
                                                                   {"1-0:30:05", 88205}}) {
    EXPECT_EQ(parse_duration(text), seconds) << text;
  }
  for (const char* text : {"", "10", "h", "-5s", "3h50", "1:2:3:4", "1,5h", "infs", "5 years"}) {
    EXPECT_EQ(parse_duration(text), std::nullopt) << text;
  }
}

TEST(ReadingOnRanks, GivesEveryRankTheRootsPlanOrItsError) {
  const Communicator world = Communicator::world();
  const auto load = [&](const std::string& text) {
    return Plan::from_text(world, world.is_root() ? text : "", {.catalog = &toy_catalog()});
  };
  EXPECT_EQ(load(toy).yaml(), plan_of(toy).yaml());
  EXPECT_THAT(refusal_by([&] { load(toy + "cabel: 1"); }), HasSubstr("input:3: cabel"));
}

}  // namespace
}  // namespace alternans::input
