#include <gtest/gtest.h>

#include <cstring>

#include "alternans/parallel/errors.hpp"
#include "ionic/pacing.hpp"

namespace alternans::ionic {
namespace {

testing::AssertionResult same_bits(const std::vector<Beat>& found,
                                   const std::vector<Beat>& wanted) {
  if (found.size() != wanted.size() || wanted.empty())
    return testing::AssertionFailure() << "beats";
  for (std::size_t n = 0; n < wanted.size(); ++n) {
    for (const auto& [name, values] : wanted[n]) {
      if (std::memcmp(found[n].at(name).data(), values.data(), sizeof(double) * values.size()) !=
          0) {
        return testing::AssertionFailure() << name << " differs at beat " << n + 1;
      }
    }
  }
  return testing::AssertionSuccess();
}

Cells noisy(Cells cells, const std::string& name) {
  cells.heterogeneity[name] = [](double nominal, std::int64_t point, double) {
    return nominal * (1 + 0.01 * static_cast<double>(point * 7 % 11));
  };
  return cells;
}

TEST(CableOnRanks, GivesTheBitsOfOneRank) {
  // Shares that end with 1, 2, 13 and 64 points; a cell; wide fronts; and a front everywhere.
  const std::vector<Cells> cables = {{1.28},
                                     {2.58, {{"bcl", 332.1}}},
                                     {1.52, {{"bcl", 250}}, {}, 0.02, "fox"},
                                     noisy({3.82}, "u"),
                                     noisy({1.5}, "g_na"),
                                     {0},
                                     {0.04},
                                     {0.7, {}, {}, 0.005},
                                     Cells{3}.with("stimulus.length", 3.0),
                                     Cells{1.5}.with("numerics.instructions", "portable")};
  for (const Cells& cable : cables) {
    EXPECT_TRUE(same_bits(pace(*cable.create(Communicator::world()), 2), pace(cable, 2)))
        << cable.length;
  }
}

// Traces hold all blocks at one step. Without them a share runs ahead, or if long goes in tiles.
TEST(CableOnRanks, RunningAheadGivesTheBitsOfLockstep) {
  const TraceListener lockstep{1e9, [](double, const auto&) {}};
  for (const double length : {25.0, 170.0}) {
    const Cells cable = {length, {{"bcl", 331}, {"diffusion", 2e-3}}};
    const auto whole = cable.create();
    std::vector<Beat> expected;
    while (expected.empty()) pace_once(*whole, expected, &lockstep);
    EXPECT_TRUE(same_bits(pace(*cable.create(Communicator::world()), 1), expected)) << length;
  }
}

TEST(CableOnRanks, UniformStepsGiveTheBitsOfOneRank) {
  const Cells cable = Cells{1.3, {{"bcl", 100}, {"g_kr", 2}}}.uniform();
  EXPECT_TRUE(same_bits(pace(*cable.create(Communicator::world()), 1), pace(cable, 1)));
}

State share_of(State state, const Cable& cable) {
  for (auto& [name, values] : state.fields) {
    values = {values.begin() + cable.begin(), values.begin() + cable.end()};
  }
  return state;
}

TEST(CableOnRanks, RestartsInARampWithWavesInFlight) {
  const Cells cable = {14.1, {{"tau_j_scale", 9}}};
  const auto ramp = [&](Model& model, int first, int end, std::vector<Beat>& beats) {
    for (int n = first; n < end; ++n) {
      Parameters parameters = cable.settings().parameters;
      parameters["bcl"] = 340 - 1.7 * n;
      parameters["b_troponin"] = 70 + n;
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
  split->restore(share_of(whole->save(), split->cable()));
  ramp(*whole, 3, 7, unbroken);
  ramp(*split, 3, 7, resumed);
  EXPECT_TRUE(same_bits(resumed, unbroken));
}

/// Paces until the cable fails.
std::pair<SimulationFailure, std::size_t> failure_of(Model& model) {
  std::vector<Beat> beats;
  try {
    while (beats.size() < 20) pace_once(model, beats);
  } catch (const SimulationFailure& failure) {
    return {failure, beats.size()};
  }
  throw std::logic_error("the cable did not fail");
}

TEST(CableOnRanks, ReportsAWeakStimulus) {
  for (const double length : {0.0, 2.0}) {
    // 22 mV takes the cell past -70 mV, but not to its threshold.
    const Cells cable = Cells{length}.with("stimulus.amplitude", 22.0);
    const auto [failure, beats] = failure_of(*cable.create(Communicator::world()));
    EXPECT_EQ(failure.kind(), FailureKind::no_capture);
    EXPECT_EQ(failure.beat(), 1);
    EXPECT_EQ(beats, 0U);
  }
}

TEST(CableOnRanks, ReportsAStimulusWithinTheActionPotential) {
  const auto [failure, beats] = failure_of(*Cells{2, {{"bcl", 100}}}.create(Communicator::world()));
  EXPECT_EQ(failure.kind(), FailureKind::no_capture);
  EXPECT_EQ(failure.beat(), 2);
  EXPECT_EQ(beats, 1U);
}

// The far part recovers in time for every second wave, which must not be filed under the first.
TEST(CableOnRanks, ReportsTwoToOneBlock) {
  Cells cable = {3, {{"bcl", 300}}};
  cable.heterogeneity["tau_f"] = [](double tau, std::int64_t, double x) {
    return x < 1.5 ? tau : 150;
  };
  const auto [failure, beats] = failure_of(*cable.create(Communicator::world()));
  EXPECT_EQ(failure.kind(), FailureKind::conduction_block);
  EXPECT_EQ(failure.beat(), std::int64_t(beats) + 1);
  EXPECT_LE(failure.beat(), 3);
  EXPECT_NEAR(failure.position(), 1.5, 0.5);
}

TEST(CableOnRanks, ReportsDivergenceAlsoAfterARestart) {
  const Cells cable = {3};
  const auto whole = cable.create();
  pace(*whole, 2);
  State state = whole->save();
  state.fields.at("c_j")[100] = undefined;
  const auto split = cable.create(Communicator::world());
  split->restore(share_of(state, split->cable()));
  const SimulationFailure failure = failure_of(*split).first;
  EXPECT_EQ(failure.kind(), FailureKind::divergence);
  EXPECT_EQ(failure.beat(), 2);
  EXPECT_DOUBLE_EQ(failure.position(), 2);
}

TEST(CableOnRanks, ReportsWhereDivergenceBegan) {
  Cells cable = {4};
  cable.heterogeneity["p_ca"] = [](double nominal, std::int64_t point, double) {
    return point == 150 ? nominal : 0.56;
  };
  const auto model = cable.create(Communicator::world());
  pace(*model, 1);
  Parameters parameters = cable.settings().parameters;
  parameters["p_ca"] = 1e30;
  model->set_parameters(parameters);
  const SimulationFailure failure = failure_of(*model).first;
  EXPECT_EQ(failure.kind(), FailureKind::divergence);
  EXPECT_EQ(failure.beat(), 2);
  EXPECT_NEAR(failure.position(), 3, 0.1);
  model->restore(model->save());
  EXPECT_EQ(failure_of(*model).first.position(), failure.position());
}

TEST(CableOnRanks, ReportsAWaveFromElsewhere) {
  const Cells cable = {3};
  const auto whole = cable.create();
  pace(*whole, 1);
  State state = whole->save();
  state.fields.at("fired").back() += 1;
  const auto split = cable.create(Communicator::world());
  split->restore(share_of(state, split->cable()));
  const SimulationFailure failure = failure_of(*split).first;
  EXPECT_EQ(failure.kind(), FailureKind::extra_activation);
  EXPECT_EQ(failure.beat(), 2);
  EXPECT_DOUBLE_EQ(failure.position(), 3);
}

TEST(Cable, FilesEachWaveUnderItsOwnStimulus) {
  const auto beats = pace({30, {{"bcl", 330}, {"tau_j_scale", 9}}}, 4);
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
  const Cells cable = {14};
  const auto trunk = cable.create();
  std::vector<Beat> beats;
  for (int n = 0; n < 3; ++n) pace_once(*trunk, beats);
  const auto branch = cable.create();
  branch->branch_from(trunk->save());
  while (beats.size() < 5) pace_once(*trunk, beats);
  const auto branched = pace(*branch, 2);
  EXPECT_EQ(branched[0].at("apd"), beats[3].at("apd"));
  EXPECT_TRUE(same_bits({branched[1]}, {beats[4]}));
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
    return cells.description().object_to(cells.settings()).has_value();
  };
  EXPECT_FALSE(objects({2}));
  EXPECT_TRUE(objects(Cells{2, {{"bcl", 5}}}.with("stimulus.duration", 5.0)));
  EXPECT_TRUE(objects({2, {{"diffusion", 1e6}}}));
}

}  // namespace
}  // namespace alternans::ionic
