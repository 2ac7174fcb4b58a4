// What the maps are known to do. The figures come from an independent program with dense sums.
#include <gmock/gmock.h>

#include "amplitude/simulation.hpp"

namespace alternans {
namespace {

Simulation maps(double length, double dx, const Parameters& changes) {
  return {"amplitude", settings_for("amplitude", length, dx, changes)};
}

void expect_first_node(const Pattern& pattern, double x, double asymmetry) {
  EXPECT_EQ(pattern.regime, Regime::discontinuous_alternans);
  EXPECT_NEAR(pattern.nodes.at(0).x, x, 0.002);
  EXPECT_NEAR(pattern.nodes.at(0).asymmetry, asymmetry, 0.011);
}

TEST(Patterns, NodesArePinnedInOneDirection) {
  Simulation cable = maps(20, 0.02, {{"r", 1.2}, {"lambda", 16}});
  expect_first_node(cable.hold(8000), 2.987, 0.97);
  expect_first_node(cable.ramp("lambda", 20, 10, 200), 2.988, 0.64);
  expect_first_node(cable.ramp("lambda", 16, 10, 200), 2.987, 0.97);
  cable.ramp("lambda", 10, 30, 200);
  expect_first_node(cable.hold(2000), 2.287, 0.93);
  expect_first_node(cable.ramp("lambda", 14, 10, 200), 2.288, 0.56);
}

TEST(Patterns, TheResultDependsOnThePath) {
  Simulation r_first = maps(20, 0.02, {{"r", 1.16}, {"lambda", 30}});
  expect_first_node(r_first.hold(8000), 3.487, 1.00);
  Simulation lambda_first = maps(20, 0.02, {{"r", 1.16}, {"lambda", 30}});
  lambda_first.model().branch_from(r_first.model().save());

  expect_first_node(r_first.ramp("r", 1.26, 10, 200), 3.488, 0.33);
  expect_first_node(r_first.ramp("lambda", 14, 20, 200), 3.488, 0.78);
  lambda_first.ramp("lambda", 14, 30, 200);
  lambda_first.hold(3000);
  expect_first_node(lambda_first.ramp("r", 1.26, 10, 200), 2.209, 0.34);
}

TEST(Patterns, TheRegimeIsTheSameOnEveryGrid) {
  const std::pair<double, Regime> regimes[] = {{0.7, Regime::no_alternans},
                                               {0.85, Regime::smooth_alternans},
                                               {1.05, Regime::smooth_alternans},
                                               {1.08, Regime::smooth_alternans},
                                               {1.11, Regime::discontinuous_alternans}};
  for (const double dx : {0.05, 0.02, 0.005}) {
    for (const auto& [r, regime] : regimes) {
      Simulation cable = maps(30, dx, {{"r", r}, {"lambda", 15}});
      cable.hold(3000);
      for (int look = 0; look < 20; ++look) {
        ASSERT_EQ(cable.hold(97).regime, regime) << "dx " << dx << ", r " << r << ", look " << look;
      }
    }
  }
}

TEST(Patterns, AJumpThatIsBeingPushedIsStillAJump) {
  for (const double dx : {0.05, 0.02, 0.005}) {
    Simulation cable = maps(20, dx, {{"r", 1.15}, {"lambda", 50}});
    cable.hold(6000);
    for (int lambda = 49; lambda >= 20; --lambda) {
      ASSERT_EQ(cable.ramp("lambda", lambda, 1, 200).regime, Regime::discontinuous_alternans)
          << "dx " << dx << ", lambda " << lambda;
    }
  }
}

TEST(Patterns, FlatRestitutionGivesTheClosedForms) {
  for (const double r : {0.9, 0.99, 1.01, 1.2}) {
    ModelSettings settings =
        settings_for("amplitude", 40, 0.05, {{"r", r}, {"lambda", infinity}, {"beta", 0.2}});
    settings.initial.at = 20;
    const Pattern pattern = Simulation("amplitude", settings).hold(2000);
    EXPECT_NEAR(pattern.c_max, std::sqrt(r - 1 + 0.3 / (1 - 0.2)), 1e-6);
    EXPECT_EQ(pattern.regime, r > 1 ? Regime::discontinuous_alternans : Regime::smooth_alternans)
        << "r " << r;
  }
}

TEST(Patterns, APushedNodalAreaCollapsesToOneJump) {
  ModelSettings settings = settings_for("amplitude", 20, 0.02, {{"lambda", 30}});
  settings.initial = {.kind = InitialShape::Kind::random, .amplitude = 0.1, .seed = 0};
  Simulation cable("amplitude", settings);
  const Node before = cable.hold(4000).nodes.at(0);
  const Node after = cable.ramp("lambda", 8, 30, 200).nodes.at(0);
  EXPECT_GT(before.reversals, 1);
  EXPECT_LT(after.x, before.x);
  EXPECT_EQ(after.reversals, 1);
  EXPECT_TRUE(before.jumps && after.jumps);
}

}  // namespace
}  // namespace alternans
