#include <gtest/gtest.h>

#include "ionic/assertions.hpp"

namespace alternans::ionic {
namespace {

Cells noisy(Cells cells, const std::string& name) {
  cells.heterogeneity[name] = [](double nominal, std::int64_t point, const Place&) {
    return nominal * (1 + 0.01 * static_cast<double>(point * 7 % 11));
  };
  return cells;
}

TEST(CableOnRanks, GivesTheBitsOfOneRank) {
  // Local ranges that end with 1, 2, 13 and 64 points; a cell; wide fronts; and a front everywhere.
  const std::vector<Cells> cables = {{1.28},
                                     {2.58, {{"bcl", 332.1}}},
                                     {1.52, {{"bcl", 250}}, {}, 0.02, "fox"},
                                     noisy({3.82}, "u"),
                                     noisy({1.5}, "g_na"),
                                     {0},
                                     {0.04},
                                     {0.7, {}, {}, 0.005},
                                     Cells{3}.with("stimulus.length", 3.0),
                                     Cells{1.5}.with("stimulus.amplitude", 300.0),
                                     Cells{1.5}.with("numerics.instructions", "portable")};
  for (const Cells& cable : cables) {
    for (const Cells& cells : {cable.on_grid(), cable}) {
      EXPECT_TRUE(same_bits(pace(*cells.create(Communicator::world()), 2), pace(cells, 2)))
          << cells.length << " cm, " << cells.create()->method();
    }
  }
}

// Traces hold all blocks at one step. Without them a rank runs ahead, or if long goes in tiles.
TEST(CableOnRanks, RunningAheadGivesTheBitsOfLockstep) {
  const TraceListener lockstep{1e9, [](double, const auto&) {}};
  const Parameters fast = {{"bcl", 331}, {"diffusion", 2e-3}};
  for (const Cells& cable :
       {Cells{25, fast}.on_grid(), Cells{170, fast}.on_grid(), Cells{90, fast}}) {
    const auto whole = cable.create();
    const auto split = cable.create(Communicator::world());
    std::vector<Beat> expected;
    std::vector<Beat> found;
    while (expected.empty()) {
      pace_once(*whole, expected, &lockstep);
      pace_once(*split, found);
    }
    EXPECT_TRUE(same_bits(found, expected)) << cable.length;
  }
}

TEST(CableOnRanks, UniformStepsGiveTheBitsOfOneRank) {
  const Cells cable = Cells{1.3, {{"bcl", 100}, {"g_kr", 2}}}.uniform();
  EXPECT_TRUE(same_bits(pace(*cable.create(Communicator::world()), 1), pace(cable, 1)));
}

void restart_in_a_ramp(const Cells& cable, const char* name, double start, double change) {
  const auto ramp = [&](TimedModel& model, int first, int end, std::vector<Beat>& beats) {
    for (int n = first; n < end; ++n) {
      Parameters parameters = cable.settings().parameters;
      parameters["bcl"] = 340 - 1.7 * n;
      parameters["b_troponin"] = 70 + n;
      parameters[name] = start + change * n;
      model.set_parameters(parameters);
      pace_once(model, beats);
    }
  };
  const auto whole = cable.create();
  std::vector<Beat> unbroken;
  ramp(*whole, 0, 3, unbroken);
  ASSERT_LT(unbroken.size(), 3U);
  std::vector<Beat> resumed = unbroken;
  const auto split = cable.create(Communicator::world());
  split->restore(local_part(whole->save(), split->domain()));
  ramp(*whole, 3, 7, unbroken);
  ramp(*split, 3, 7, resumed);
  EXPECT_TRUE(same_bits(resumed, unbroken));
}

TEST(CableOnRanks, RestartsInARampWithWavesInFlight) {
  restart_in_a_ramp(Cells{14.1, {{"tau_j_scale", 9}}}.on_grid(), "u", 9, 0.1);
}

// The fine points of a cell go from seven to eight, on the first beat after the restart.
TEST(CableOnRanks, RestartsWithAResolvedFrontInFlight) {
  restart_in_a_ramp(Cells{24.1, {{"tau_j_scale", 9}}}.resolved(), "diffusion", 5e-4, -3e-5);
}

// A dozen of the grid's slow waves are in flight, of which most are in a temporary file.
TEST(CableOnRanks, RestartsWithManyWavesInFlight) {
  const Cells cable = Cells{50, {{"bcl", 230}, {"g_kr", 0.05}}, {}, 0.04, "fox"}.on_grid();
  const auto whole = cable.create();
  std::vector<Beat> unbroken;
  for (int n = 0; n < 9; ++n) pace_once(*whole, unbroken);
  ASSERT_TRUE(unbroken.empty());
  const auto split = cable.create(Communicator::world());
  split->restore(local_part(whole->save(), split->domain()));
  std::vector<Beat> resumed;
  while (unbroken.size() < 2) {
    pace_once(*whole, unbroken);
    pace_once(*split, resumed);
  }
  EXPECT_TRUE(same_bits(resumed, unbroken));
  const std::vector<double>& activation = unbroken[1].at("activation");
  EXPECT_TRUE(std::is_sorted(activation.begin() + 5, activation.end()));
}

TEST(Cable, FilesEachWaveUnderItsOwnStimulus) {
  const auto beats = pace({50, {{"bcl", 330}, {"tau_j_scale", 9}}}, 4);
  EXPECT_TRUE(std::isnan(beats[0].at("c")[0]) && std::isnan(beats[0].at("di")[0]));
  for (std::size_t n = 1; n < beats.size(); ++n) {
    const std::vector<double>& activation = beats[n].at("activation");
    EXPECT_TRUE(std::is_sorted(activation.begin() + 5, activation.end()));
    EXPECT_GT(activation.back(), 2 * 330);
    const Beat& before = beats[n - 1];
    const double apd = before.at("apd").back();
    EXPECT_NEAR(apd + beats[n].at("di").back(),
                330 + activation.back() - before.at("activation").back(), 1e-9);
    const double now = beats[n].at("apd").back();
    EXPECT_DOUBLE_EQ(beats[n].at("a").back(), (now - apd) / (now + apd));
  }
}

TEST(Cable, BranchNumbersItsBeatsFromOne) {
  const Cells cable = {25};
  const auto trunk = cable.create();
  std::vector<Beat> beats;
  for (int n = 0; n < 3; ++n) pace_once(*trunk, beats);
  const auto branch = cable.create();
  branch->branch_from(trunk->save());
  while (beats.size() < 5) pace_once(*trunk, beats);
  std::vector<Beat> branched;
  while (branched.size() < 2) pace_once(*branch, branched);
  EXPECT_EQ(branched[0].at("apd"), beats[3].at("apd"));
  EXPECT_TRUE(same_bits({branched[1]}, {beats[4]}));
}

TEST(Cable, BranchWithAnotherThresholdHasNoFirstDiastolicInterval) {
  const auto trunk = Cells{0}.create();
  pace(*trunk, 2);
  const auto branch = Cells{0}.with("measure.threshold", -40.0).create();
  branch->branch_from(trunk->save());
  const auto beats = pace(*branch, 2);
  EXPECT_TRUE(std::isnan(beats[0].at("di")[0]));
  EXPECT_GT(beats[1].at("di")[0], 0);
}

TEST(Cable, TracesAgreeWithTheMeasuresAndChangeNothing) {
  const Cells cable = {1};
  std::vector<double> times;
  double above = 0;
  double peak = 0;
  const TraceListener listener{1, [&](double time, const std::vector<std::vector<double>>& values) {
                                 times.push_back(time);
                                 if (time < 330) return;
                                 above += values[0][30] > -70 ? 1 : 0;
                                 peak = std::max(peak, values[1][30]);
                               }};
  const auto model = cable.create();
  std::vector<Beat> beats;
  for (int n = 0; n < 2; ++n) pace_once(*model, beats, &listener);
  ASSERT_TRUE(same_bits(beats, pace(cable, 2)));
  ASSERT_EQ(times.size(), 660U);
  EXPECT_EQ(times.back(), 659);
  EXPECT_NEAR(above, beats[1].at("apd")[30], 1);
  EXPECT_NEAR(peak, beats[1].at("ca_peak")[30], 0.01);
}

TEST(Cable, RefusesBeatsThatItCannotPace) {
  const auto objects = [](const Cells& cells) {
    return cells.description().validate(cells.settings()).has_value();
  };
  EXPECT_FALSE(objects({2}));
  EXPECT_TRUE(objects(Cells{2, {{"bcl", 5}}}.with("stimulus.duration", 5.0)));
  EXPECT_TRUE(objects({2, {{"diffusion", 1e6}}}));
  EXPECT_TRUE(objects(Cells{2}.uniform().resolved()));
  EXPECT_FALSE(objects(Cells{0}.uniform().resolved()));
  EXPECT_FALSE(objects({2, {{"diffusion", 1e-30}}}));
  EXPECT_TRUE(objects({2, {{"g_na", 1e9}}}));
  EXPECT_FALSE(objects(Cells{2}.with("stimulus.length", 0.0)));
}

}  // namespace
}  // namespace alternans::ionic
