#include "alternans/theory/jumps.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <numbers>

namespace alternans::theory {
namespace {

TEST(NormalJump, JoinsTheFoldOfTheCubicToItsOtherRoot) {
  const NormalJump jump = normal_jump(1.75).value_or(NormalJump{});
  EXPECT_DOUBLE_EQ(jump.c_minus, 0.5);
  EXPECT_DOUBLE_EQ(jump.c_plus, -1);
  EXPECT_DOUBLE_EQ(jump.size, 1.5);
  EXPECT_DOUBLE_EQ(jump.forcing, 0.75 * 0.5 - 0.125);
  EXPECT_FALSE(normal_jump(1));
}

TEST(PotentialWell, ANormalJumpSitsOnAShelf) {
  for (const double sign : {1.0, -1.0}) {
    const auto points = PotentialWell{1.75, sign * 0.25}.equilibria();
    ASSERT_EQ(points.size(), 2);
    const Equilibrium& well = points[sign > 0 ? 0 : 1];
    const Equilibrium& shelf = points[sign > 0 ? 1 : 0];
    EXPECT_NEAR(well.c, -sign, 1e-14);
    EXPECT_NEAR(well.potential, 0.25 - 0.375 - 0.25, 1e-14);
    EXPECT_EQ(well.stability, Stability::stable);
    EXPECT_NEAR(shelf.c, sign / 2, 1e-14);
    EXPECT_EQ(shelf.stability, Stability::semistable);
  }
}

RC_GTEST_PROP(PotentialWell, EquilibriaAreTheRealRootsOfTheCubic, ()) {
  const double r = *rc::gen::resize(100, rc::gen::inRange(0, 200)) / 100.0;
  const double forcing = *rc::gen::inRange(-400, 400) / 1001.0;
  const double discriminant = 4 * std::pow(r - 1, 3) - 27 * forcing * forcing;
  RC_PRE(std::abs(discriminant) > 1e-9);
  const auto points = PotentialWell{r, forcing}.equilibria();
  RC_ASSERT(points.size() == (discriminant > 0 ? 3U : 1U));
  for (const Equilibrium& point : points) {
    RC_ASSERT(std::abs((r - 1) * point.c - std::pow(point.c, 3) - forcing) < 1e-14);
    RC_ASSERT((point.stability == Stability::stable) == (3 * point.c * point.c > r - 1));
  }
}

TEST(FlatLimit, FollowsAppendixC) {
  const FlatLimit smooth =
      flat_limit({.r = 0.9, .eta = 0.3, .beta = 0.5, .xi = 2}).value_or(FlatLimit{});
  constexpr double polylogarithm = 0.8061267230428523;  // Li_{1/2}(1/2)
  EXPECT_NEAR(smooth.r1, 0.4, 1e-15);
  EXPECT_NEAR(smooth.c_far, std::sqrt(0.5), 1e-15);
  EXPECT_EQ(smooth.c_node, 0);
  EXPECT_NEAR(smooth.reversal_length,
              0.1 * std::sqrt(8 * std::numbers::pi) / (0.3 * polylogarithm / 0.5), 1e-12);

  const FlatLimit jump = flat_limit({.r = 1.25, .eta = 0.3}).value_or(FlatLimit{});
  EXPECT_DOUBLE_EQ(jump.c_node, 0.5);
  EXPECT_EQ(jump.reversal_length, 0);
  EXPECT_FALSE(flat_limit({.r = 1.25, .eta = -0.3}));
}

}  // namespace
}  // namespace alternans::theory
