#include <gtest/gtest.h>

#include <numbers>

#include "alternans/ionic/events/filaments.hpp"
#include "ionic/assertions.hpp"
#include "ionic/spiral.hpp"

namespace alternans::ionic {
namespace {

/// Of a wave whose points fire at `firing(place)`, and every 100 ms before and after.
std::vector<Singularity> singularities_of(const Grid& grid,
                                          const std::function<double(const Place&)>& firing) {
  Firings firings({Communicator::world(), grid}, 1);
  firings.clear(2);
  firings.each_cell([&](auto /*cell*/, std::int64_t place, const Index& index) {
    const double time = firing(grid.position(grid.point_at(index)));
    for (const int layer : {0, 1}) {
      firings.firing[layer][place] = time - 100 * std::floor(time / 100) - 200 + 100 * layer;
      firings.end[layer][place] = firings.firing[layer][place] + 55;
    }
  });
  firings.share(firings.firing);
  firings.share(firings.end);
  return find_singularities(firings, std::array{-20.0}).front();
}

std::vector<Tip> tips_of(const std::function<double(double, double)>& firing) {
  const auto found = singularities_of(Grid::of({41, 31, 1}, 0.1, 2),
                                      [&](const Place& at) { return firing(at[0], at[1]); });
  return TipTracks(0.5).follow(as_tips(found, 0.1));
}

/// [ms] Once round the origin takes 100.
double turn(double x, double y) {
  return std::atan2(y, x) * 50 / std::numbers::pi;
}

TEST(FilamentsOnRanks, AreTheAxesOfRotation) {
  const Grid grid = Grid::of({41, 37, 21}, 0.05, 3);
  const auto filaments_of = [&](const std::function<double(const Place&)>& firing) {
    return as_filaments(singularities_of(grid, firing), grid, 0.25);
  };
  EXPECT_TRUE(
      filaments_of([](const Place& at) { return 40 * at[0] + 15 * at[1] + 70 * at[2]; }).empty());
  for (const double slope : {0.0, 0.4, 1.0}) {
    const std::vector<Filament> line = filaments_of([&](const Place& at) {
      return turn(at[0] - 0.52 - slope * at[2], at[1] - 0.77 - slope * at[2] / 2);
    });
    ASSERT_EQ(line.size(), 1U) << slope;
    EXPECT_FALSE(line[0].is_closed);
    EXPECT_NEAR(line[0].length / std::hypot(1, slope, slope / 2), 1, 0.04) << slope;
  }
  const std::vector<Filament> ring = filaments_of([](const Place& at) {
    return turn(std::hypot(at[0] - 1.01, at[1] - 0.9) - 0.62, at[2] - 0.52);
  });
  ASSERT_EQ(ring.size(), 1U);
  EXPECT_TRUE(ring[0].is_closed);
  EXPECT_NEAR(ring[0].length / (2 * std::numbers::pi * 0.62), 1, 0.04);
}

TEST(TipsOnRanks, AreTheCentresOfRotation) {
  EXPECT_TRUE(tips_of([](double x, double y) { return 40 * x + 15 * y; }).empty());
  EXPECT_TRUE(tips_of([](double x, double y) { return 50 * std::hypot(x - 2, y - 1); }).empty());
  const std::vector<Tip> pair = tips_of(
      [&](double x, double y) { return turn(x - 1.05, y - 0.85) - turn(x - 3.25, y - 2.15); });
  ASSERT_EQ(pair.size(), 2U);
  EXPECT_LT(std::hypot(pair[0].x - 1.05, pair[0].y - 0.85), 0.15);
  EXPECT_LT(std::hypot(pair[1].x - 3.25, pair[1].y - 2.15), 0.15);
  EXPECT_EQ(pair[0].chirality, 1);
  EXPECT_EQ(pair[1].chirality, -1);
}

TEST(Tips, KeepTheirIdentitiesAndCancelInClosePairs) {
  TipTracks tracks(0.2);
  const auto ids = [&](std::vector<Tip> tips) {
    std::vector<std::int64_t> found;
    for (const Tip& tip : tracks.follow(std::move(tips))) found.push_back(tip.id);
    return found;
  };
  using Ids = std::vector<std::int64_t>;
  EXPECT_EQ(ids({{1, 1, 1}, {1.4, 1, 1}}), (Ids{1, 2}));
  EXPECT_EQ(ids({{1.5, 1, 1}, {1.1, 1, 1}, {3, 3, 1}, {3.05, 3, -1}}), (Ids{2, 1}));
  EXPECT_EQ(ids({{1.1, 1, -1}, {2.5, 1, 1}}), (Ids{3, 4}));
}

/// The times of each point's action potentials, in order, and whether each is extra.
struct History {
  std::vector<std::vector<std::pair<double, bool>>> activations;
  std::vector<std::array<double, 5>> tips;
  std::vector<Beat> beats;

  void add(TimedModel& model, bool is_last = false) {
    collect(model, beats);
    const Excitation excitation = model.take_excitation(is_last);
    activations.resize(model.domain().grid().points);
    for (const ActivationLayer& layer : excitation.activations) {
      const std::vector<double> times = whole_field(model.domain(), layer.time);
      const std::vector<double> numbers = whole_field(model.domain(), layer.beat);
      for (std::size_t k = 0; k < times.size(); ++k) {
        if (!std::isnan(times[k])) activations[k].emplace_back(times[k], std::isnan(numbers[k]));
      }
    }
    for (const auto& [time, found, filaments] : excitation.censuses) {
      for (const Tip& tip : found) {
        tips.push_back({time, tip.x, tip.y, 1.0 * tip.chirality, static_cast<double>(tip.id)});
      }
    }
  }
};

TEST(ReentryOnRanks, EveryActivationIsKeptAcrossRanksAndRestarts) {
  const Cells cells = spiral_sheet(1.3);
  const auto whole = cells.create();
  History unbroken;
  start_spiral(*whole, cells, unbroken.beats);
  unbroken.add(*whole);
  History resumed = unbroken;
  const auto split = cells.create(Communicator::world());
  split->restore(local_part(whole->save(), split->domain()));

  // A trace counts the upstrokes of the far corner.
  std::vector<double> trace;
  const TraceListener listener{1, [&](double, const auto& all) { trace.push_back(all[0].back()); }};
  const std::size_t earlier = unbroken.activations.back().size();
  whole->rest(150, &listener);
  split->rest(150, nullptr);
  unbroken.add(*whole, true);
  resumed.add(*split, true);
  EXPECT_EQ(resumed.activations, unbroken.activations);
  EXPECT_EQ(resumed.tips, unbroken.tips);
  EXPECT_TRUE(same_bits(resumed.beats, unbroken.beats));

  std::size_t upstrokes = trace.front() > -30 ? 1 : 0;
  for (std::size_t k = 1; k < trace.size(); ++k) upstrokes += trace[k - 1] < -30 && trace[k] >= -30;
  const auto& corner_history = unbroken.activations.back();
  EXPECT_EQ(corner_history.size(), earlier + upstrokes);
  ASSERT_GE(corner_history.size(), 4U);
  for (std::size_t k = 0; k < corner_history.size(); ++k)
    EXPECT_EQ(corner_history[k].second, k >= 2);
  // The second wave goes up and then follows the first, so it turns clockwise.
  ASSERT_FALSE(unbroken.tips.empty());
  EXPECT_GT(unbroken.tips.back()[0], 250);
  EXPECT_EQ(unbroken.tips.back()[3], -1);
}

TEST(SheetOnRanks, EachWaveKeepsItsStimulus) {
  // A wave needs more than a beat to cross, and some stimuli fail.
  const Cells cable = Cells{9, {{"bcl", 200}}}.on_grid().with("on_block", "continue");
  const std::vector<Beat> expected = pace(cable, 5);
  const std::vector<Beat> found = pace(*cable.sheet(0.02).create(Communicator::world()), 5);
  int blocked = 0;
  for (std::size_t n = 0; n < expected.size(); ++n) {
    const double wanted = expected[n].at("activation").back();
    const double seen = found[n].at("activation").back();
    blocked += std::isnan(wanted) ? 1 : 0;
    EXPECT_TRUE(std::isnan(wanted) ? std::isnan(seen) : std::abs(seen / wanted - 1) < 0.005) << n;
  }
  EXPECT_TRUE(blocked > 0 && blocked < 4) << blocked;
}

TEST(SheetOnRanks, ABlockEndsTheRunAndNamesItsPlace) {
  Cells cells = Cells{0.4}.sheet(1.2, Region{{}, {0, 0.1}});
  cells.heterogeneity["g_na"] = [](double nominal, std::int64_t point, const Place&) {
    return point / 21 > 30 ? 0 : nominal;
  };
  cells.heterogeneity["p_ca"] = cells.heterogeneity["g_na"];
  try {
    pace(*cells.create(Communicator::world()), 1);
    ADD_FAILURE() << "it conducted";
  } catch (const SimulationFailure& failure) {
    EXPECT_EQ(failure.kind(), FailureKind::conduction_block);
    EXPECT_NE(std::string(failure.what()).find("x = 0, y = 0.6"), std::string::npos)
        << failure.what();
  }
}

}  // namespace
}  // namespace alternans::ionic
