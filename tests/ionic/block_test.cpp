#include "ionic/assertions.hpp"
#include "ionic/plain_euler.hpp"

namespace alternans::ionic {
namespace {

Cells going_on(double length, double bcl) {
  return Cells{length, {{"bcl", bcl}}}.with("on_block", "continue");
}

/// From `x` on, the cells recover in time for every second wave only.
Cells slow_from(Cells cable, double x) {
  cable.heterogeneity["tau_f"] = [x](double tau, std::int64_t, const Place& here) {
    return here[0] < x - 1e-9 ? tau : 150;
  };
  return cable;
}

std::ptrdiff_t count_gaps(const Beat& beat) {
  return std::ranges::count_if(beat.at("activation"), [](double x) { return std::isnan(x); });
}

/// The tolerances are the errors of forward Euler, which has the grid's front. Where a wave dies,
/// they may differ by a point.
void expect_like(PlainEuler euler, const std::vector<Beat>& beats) {
  for (std::size_t n = 0; n < beats.size(); ++n) euler.pace();
  euler.pace(0);
  for (std::size_t n = 0; n < beats.size(); ++n) {
    const Beat& truth = euler.beats()[n];
    EXPECT_LE(std::abs(count_gaps(beats[n]) - count_gaps(truth)), 1) << "beat " << n + 1;
    for (const std::size_t point : {std::size_t{0}, truth.at("apd").size() - 1}) {
      for (const auto& [name, tolerance] :
           {std::pair("activation", 0.02), std::pair("apd", 0.01), std::pair("ca_peak", 0.02)}) {
        const double expected = truth.at(name)[point];
        const double found = beats[n].at(name)[point];
        EXPECT_TRUE(std::isnan(expected) ? std::isnan(found)
                                         : std::abs(found / expected - 1) < tolerance)
            << name << " of beat " << n + 1 << " at point " << point << ": " << found << ", not "
            << expected;
      }
    }
  }
}

TEST(Block, TwoToOneAtTheStimulusMatchesScalarCode) {
  const auto beats = pace(going_on(0.5, 150).on_grid(), 6);
  expect_like(PlainEuler(0.5, 150, 9, 1, 0.005), beats);
  EXPECT_EQ(count_gaps(beats[3]), 0);
  EXPECT_EQ(count_gaps(beats[4]), 26);
}

TEST(Block, WavesThatDieOnTheWayMatchScalarCode) {
  const auto beats = pace(slow_from(going_on(1.4, 280).on_grid(), 0.8), 4);
  PlainEuler euler(1.4, 280, 9, 1, 0.01);
  euler.set_tau_f_from(0.8, 150);
  expect_like(euler, beats);
  EXPECT_TRUE(std::ranges::any_of(
      beats, [](const Beat& beat) { return count_gaps(beat) > 10 && count_gaps(beat) < 60; }));
}

TEST(Block, GoingOnChangesNoBeatThatConducts) {
  EXPECT_TRUE(same_bits(pace(going_on(2, 330), 4), pace({2}, 4)));
}

TEST(Block, APassiveResponseIsAGap) {
  Cells cell = going_on(0, 330);
  cell.parameters.insert({{"g_na", 0}, {"p_ca", 0}});
  const auto model = cell.create();
  EXPECT_EQ(count_gaps(pace(*model, 2)[1]), 1);
  EXPECT_EQ(model->conduction().block, Place{});
}

TEST(Block, APlateauThatStimuliHoldUpHasNoApd) {
  const auto beats = pace(going_on(0, 40), 4);
  EXPECT_FALSE(std::isnan(beats[0].at("activation")[0]));
  EXPECT_TRUE(std::isnan(beats[0].at("apd")[0]));
}

// Beyond the block, the grid's slow waves outlive several beats.
TEST(BlockOnRanks, EachWaveKeepsItsStimulusAcrossRanksAndRestarts) {
  const Cells cable = slow_from(going_on(30, 300).on_grid(), 1.5);
  const auto whole = cable.create();
  std::vector<Beat> unbroken;
  for (int n = 0; n < 5; ++n) pace_once(*whole, unbroken);
  std::vector<Beat> resumed = unbroken;
  const auto split = cable.create(Communicator::world());
  split->restore(local_part(whole->save(), split->domain()));
  while (unbroken.size() < 8) {
    pace_once(*whole, unbroken);
    pace_once(*split, resumed);
  }
  EXPECT_TRUE(same_bits(resumed, unbroken));

  int blocked = 0;
  for (const Beat& beat : unbroken) {
    const std::vector<double>& activation = beat.at("activation");
    const auto end = activation.end() - count_gaps(beat);
    blocked += end != activation.end() ? 1 : 0;
    for (auto point = activation.begin() + 1; point < end; ++point) {
      ASSERT_LT(std::abs(point[0] - point[-1]), 50) << "at point " << point - activation.begin();
    }
  }
  EXPECT_GE(blocked, 3);
  EXPECT_LE(blocked, 5);
}

// The ectopic wave crosses every point once, and no stimulus accounts for it.
TEST(BlockOnRanks, ExtraActivationsAreCounted) {
  const Cells cable = going_on(3, 600);
  const auto whole = cable.create();
  State state = whole->save();
  std::fill_n(state.fields.at("v").rbegin(), 10, -40);
  const auto split = cable.create(Communicator::world());
  split->restore(local_part(state, split->domain()));
  split->wait();
  EXPECT_EQ(count_gaps(pace(*split, 1)[0]), 0);
  EXPECT_EQ(split->conduction().extra_activations, 151);
}

}  // namespace
}  // namespace alternans::ionic
