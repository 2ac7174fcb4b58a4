#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <numbers>
#include <random>

#include "alternans/parallel/errors.hpp"
#include "amplitude/dense_maps.hpp"
#include "amplitude/simulation.hpp"

namespace alternans {
namespace {

using testing::DoubleNear;
using testing::Pointwise;
using Kind = InitialShape::Kind;

/// Cables from 2 points to `most_points`, with kernels from under a cell to many cables wide.
ModelSettings drawn_settings(std::uint64_t seed, double most_points) {
  std::mt19937_64 random(seed);
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random() >> 11) * 0x1p-53;
  };
  const auto over_decades = [&](double low, double high) {
    return low * std::pow(high / low, between(0, 1));
  };
  const double dx = over_decades(0.005, 0.05);
  const double cells =
      std::floor(seed % 3 == 0 ? over_decades(1, most_points) : between(1, most_points));
  const double xi = dx * over_decades(0.6, seed % 5 == 0 ? 20'000 : 400);
  ModelSettings settings =
      settings_for("amplitude", cells * dx, dx,
                   {{"r", between(0.5, 1.3)},
                    {"lambda", seed % 7 == 0 ? infinity : over_decades(0.3, 1000)},
                    {"alpha", between(-0.3, 0.55)},
                    {"beta", between(-0.1, 0.3)},
                    {"gamma", between(-0.3, 0.55)},
                    {"xi", xi},
                    {"w", seed % 2 == 0 ? 0 : xi * between(-0.8, 0.8)}});
  const Kind kinds[] = {Kind::step, Kind::uniform, Kind::cosine, Kind::random};
  settings.initial = {kinds[random() % 4], between(0.1, 0.7), between(0, cells * dx),
                      xi * between(0.5, 10), seed};
  if (seed % 6 < 2) settings.parameters.at("control_gain") = seed % 6 == 0 ? 0.7 : -0.2;
  if (seed % 4 == 1) {
    for (const char* name : {"r", "alpha", "beta", "gamma"}) {
      if (random() % 2 == 0) continue;
      settings.heterogeneity[name] = [](double nominal, std::int64_t point, const Place& at) {
        return nominal + 0.05 * std::sin(at[0]) + (point % 3 == 0 ? 0.02 : 0);
      };
    }
  }
  return settings;
}

void expect_dense_sums(std::uint64_t seed, double most_points) {
  SCOPED_TRACE("seed " + std::to_string(seed));
  const ModelSettings settings = drawn_settings(seed, most_points);
  const reference::DenseMaps dense(settings);
  Simulation simulation("amplitude", settings);
  for (int beat = 0; beat < 3; ++beat) {
    std::vector<double> c = simulation.field("c"), a = simulation.field("a");
    dense.advance(c, a);
    simulation.hold(1);
    ASSERT_THAT(simulation.field("c"), Pointwise(DoubleNear(1e-11), c));
    ASSERT_THAT(simulation.field("a"), Pointwise(DoubleNear(1e-11), a));
  }
}

TEST(Maps, EqualTheDenseSumsOnDrawnParameters) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) expect_dense_sums(seed, 500);
  for (std::uint64_t seed = 200; seed < 220; ++seed) expect_dense_sums(seed, 2500);
}

/// While it lives, this rank's CPU seems to have only these of Highway's targets.
class SeemingCpu {
 public:
  explicit SeemingCpu(std::int64_t targets) { hwy::SetSupportedTargetsForTest(targets); }
  ~SeemingCpu() { hwy::SetSupportedTargetsForTest(0); }
};

TEST(Maps, EqualTheDenseSumsOnEveryInstructionSet) {
  std::set<std::string> methods;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    const SeemingCpu cpu(target);
    Simulation simulation("amplitude", settings_for("amplitude", 1, 0.1));
    if (!methods.insert(simulation.model().method()).second) continue;
    for (std::uint64_t seed = 300; seed < 330; ++seed) expect_dense_sums(seed, 500);
  }
#ifdef __aarch64__
  EXPECT_THAT(methods, testing::ElementsAre("NEON vector code"));
#else
  EXPECT_THAT(methods, testing::Contains("portable vector code"));
#endif
}

TEST(MapsOnRanks, GiveTheBitsOfTheOldestCpuAmongThem) {
  const auto world = Communicator::world();
  for (const char* model : {"amplitude", "voltage_amplitude"}) {
    ModelSettings settings = settings_for(model, 20, 0.02);
    settings.initial = {Kind::random, 0.3, 0, 1, 5};
    for (const std::int64_t oldest : hwy::SupportedAndGeneratedTargets()) {
      const auto make = [&](const Communicator& ranks) {
        const SeemingCpu cpu(ranks.rank() == ranks.size() - 1 ? oldest : 0);
        return Simulation(model, settings, ranks);
      };
      Simulation alone = make(Communicator::self()), split = make(world);
      EXPECT_EQ(split.model().method(), alone.model().method());
      alone.hold(5);
      split.hold(5);
      EXPECT_TRUE(split.field("a") == alone.field("a")) << model << ", " << hwy::TargetName(oldest);
    }
  }
}

TEST(Maps, StartFromEachShape) {
  ModelSettings settings = settings_for("amplitude", 0.5, 0.1);
  const auto start = [&](const InitialShape& shape) {
    settings.initial = shape;
    const Simulation simulation("amplitude", settings);
    EXPECT_THAT(simulation.field("a"), testing::Each(0.0));
    return simulation.field("c");
  };
  // 3 * 0.1 is above 0.3 in floating point.
  EXPECT_THAT(start({Kind::step, 2, 0.3}), testing::ElementsAre(2, 2, 2, 2, -2, -2));
  EXPECT_THAT(start({Kind::uniform, -0.1}), testing::Each(-0.1));
  EXPECT_THAT(start({Kind::cosine, 2, 0, 0.4}),
              Pointwise(DoubleNear(1e-14), std::vector<double>{2, 0, -2, 0, 2, 0}));

  settings = settings_for("amplitude", 100, 0.01);
  const std::vector<double> noise = start({Kind::random, 0.1, 0, 1, 7});
  EXPECT_THAT(noise, testing::Each(DoubleNear(0, 0.1)));
  double mean = 0, variance = 0;
  for (const double c : noise) mean += c / 10'001, variance += c * c / 10'001;
  EXPECT_NEAR(mean, 0, 0.002);
  EXPECT_NEAR(variance, 0.01 / 3, 1e-4);
  EXPECT_NE(noise, start({Kind::random, 0.1, 0, 1, 8}));
}

TEST(Maps, ObjectToAGridThatStepsOverTheKernel) {
  const auto object_to = described("amplitude").object_to;
  EXPECT_FALSE(object_to(settings_for("amplitude", 20, 1)));
  EXPECT_TRUE(object_to(settings_for("amplitude", 20, 1, {{"xi", 0.2}})));
}

TEST(MapsOnRanks, GiveTheBitsOfOneRankThroughARampOfTheKernel) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const ModelSettings settings = seed == 0 ? settings_for("amplitude", 0.1, 0.1)
                                             : drawn_settings(seed, seed < 50 ? 400 : 9000);
    Simulation alone("amplitude", settings), split("amplitude", settings, Communicator::world());
    for (Simulation* simulation : {&alone, &split}) {
      simulation->hold(2);
      simulation->ramp("xi", 3 * settings.parameters.at("xi"), 1, 2);
    }
    EXPECT_TRUE(split.field("c") == alone.field("c"));
    EXPECT_TRUE(split.field("a") == alone.field("a"));
  }
}

TEST(MapsOnRanks, GoOnFromASavedStateWithTheSameBits) {
  const ModelSettings settings = settings_for("amplitude", 20, 0.04, {{"beta", 0.1}, {"w", 0.2}});
  Simulation unbroken("amplitude", settings, Communicator::world());
  unbroken.hold(7);
  Simulation restarted("amplitude", settings, Communicator::world());
  Simulation branched("amplitude", settings, Communicator::world());
  restarted.model().restore(unbroken.model().save());
  branched.model().branch_from(unbroken.model().save());
  unbroken.hold(5);
  EXPECT_EQ(restarted.hold(5).beat, 12);
  EXPECT_EQ(branched.hold(5).beat, 5);
  EXPECT_TRUE(restarted.field("a") == unbroken.field("a"));
  EXPECT_TRUE(branched.field("c") == unbroken.field("c"));
}

TEST(MapsOnRanks, ReportTheBeatAndPlaceOfDivergence) {
  ModelSettings settings = settings_for("amplitude", 20, 0.05, {{"alpha", 0}});
  settings.heterogeneity["r"] = [](double r, std::int64_t point, const Place&) {
    return point == 350 ? 6 : r;
  };
  std::int64_t beats = 0;
  for (double c = 0.3; std::abs(c) < 1e9; ++beats) c = -6 * c + c * c * c;
  Simulation simulation("amplitude", settings, Communicator::world());
  try {
    simulation.hold(100);
    ADD_FAILURE() << "it did not diverge";
  } catch (const SimulationFailure& failure) {
    EXPECT_EQ(failure.kind(), FailureKind::divergence);
    EXPECT_EQ(failure.beat(), beats);
    EXPECT_DOUBLE_EQ(failure.position(), 17.5);
  }
  EXPECT_FALSE(simulation.model().next_result());
}

TEST(MapsOnRanks, ReportDivergenceOfTheVoltageAlone) {
  Simulation simulation("amplitude",
                        settings_for("amplitude", 10, 0.1, {{"alpha", 0}, {"beta", 3}}),
                        Communicator::world());
  EXPECT_THROW(simulation.hold(100), SimulationFailure);
}

}  // namespace
}  // namespace alternans
