#include "alternans/analysis/nodal_sets.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>
#include <functional>
#include <numbers>

namespace alternans::analysis {
namespace {

const Grid sheet = Grid::of({151, 101, 1}, 0.02, 2);
const PatternScales sheet_scales{0.47, undefined, 2e-3, 2e-4};
const Region left_edge = {{0, 0}, {0, 2}};
const Region origin = {{0, 0}, {0, 0}};

NodalSets lines_in(const std::function<double(double, double)>& c, const Region& site) {
  std::vector<double> values(sheet.points);
  for (std::int64_t k = 0; k < sheet.points; ++k) values[k] = c(sheet.x(k), sheet.y(k));
  return find_nodal_sets(sheet, values, 0.5, sheet_scales, site);
}

double smooth(double distance) {
  return 0.5 * std::tanh(distance / 0.3);
}

double jump(double distance) {
  return distance > 0 ? 0.4 + 0.1 * std::tanh(distance) : -0.25 + 0.1 * std::tanh(distance);
}

TEST(NodalLines, AnArcHasItsRadiusAndItsLength) {
  EXPECT_TRUE(rc::check([] {
    const double radius = *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(500, 1800)) / 1000.0;
    const bool jumps = *rc::gen::arbitrary<bool>();
    const double sign = *rc::gen::element(-1.0, 1.0);
    const auto lines = lines_in(
                           [&](double x, double y) {
                             return sign * (jumps ? jump : smooth)(std::hypot(x, y) - radius);
                           },
                           origin)
                           .nodes;
    RC_ASSERT(lines.size() == 1U);
    const Node& line = lines.front();
    RC_ASSERT(std::abs(line.x - radius) < (jumps ? 0.01 : 0.001));
    RC_ASSERT(std::abs(line.size / (radius * std::numbers::pi / 2) - 1) < 0.025);
    RC_ASSERT(line.jumps == jumps);
    RC_ASSERT(!line.is_closed);
    if (jumps) RC_ASSERT(std::abs(line.c_minus + 0.25) + std::abs(line.c_plus - 0.4) < 0.01);
  }));
}

TEST(NodalLines, StraightLinesComeInOrderFromTheSite) {
  const auto waves = [](double x, double) { return 0.5 * std::cos(x * std::numbers::pi / 1.13); };
  const auto lines = lines_in(waves, left_edge).nodes;
  const auto from_the_right = lines_in(waves, {{3, 3}, {0, 2}}).nodes;
  ASSERT_EQ(lines.size(), 3U);
  for (std::size_t k = 0; k < lines.size(); ++k) {
    EXPECT_NEAR(lines[k].x, 1.13 * (static_cast<double>(k) + 0.5), 1e-4);
    EXPECT_NEAR(from_the_right.at(2 - k).x, 3 - lines[k].x, 1e-9);
    EXPECT_NEAR(lines[k].size, 2, 1e-9);
    EXPECT_NEAR(lines[k].reversal_length, 2 * 1.13 / std::numbers::pi, 0.01);
  }
}

TEST(NodalLines, ALoopIsClosed) {
  const auto lines =
      lines_in([](double x, double y) { return smooth(std::hypot(x - 2, y - 1) - 0.6); }, left_edge)
          .nodes;
  ASSERT_EQ(lines.size(), 1U);
  EXPECT_TRUE(lines[0].is_closed);
  EXPECT_NEAR(lines[0].size, 1.2 * std::numbers::pi, 0.01);
  EXPECT_NEAR(lines[0].x, 2, 0.002);
  EXPECT_NEAR(lines[0].nearest, 1.4, 0.002);
}

TEST(NodalLines, ALineMayJumpInPart) {
  const auto lines =
      lines_in([](double x, double y) { return (y < 0.5 ? jump : smooth)(x - 1.01); }, left_edge)
          .nodes;
  ASSERT_EQ(lines.size(), 1U);
  EXPECT_NEAR(lines[0].jump_share, 0.25, 0.02);
  EXPECT_FALSE(lines[0].jumps);
}

TEST(NodalLines, SpecksStripesAndNoiseAreNoLines) {
  const NodalSets found = lines_in(
      [](double x, double y) {
        if (x > 2.5) return 1e-4 * std::sin(9 * y) * std::cos(5 * x);
        const bool is_flipped = std::hypot(x - 0.5, y - 0.5) < 0.05 || std::abs(x - 1.11) < 0.02;
        return (is_flipped ? -1 : 1) * jump(x - 1.01);
      },
      left_edge);
  ASSERT_EQ(found.nodes.size(), 1U);
  EXPECT_NEAR(found.nodes[0].x, 1.05, 0.05);
  EXPECT_NEAR(found.nodes[0].size, 2, 0.01);
  EXPECT_TRUE(found.nodes[0].jumps);
  EXPECT_EQ(found.islands, 2);
}

TEST(NodalLines, AGapPartsALine) {
  const auto lines =
      lines_in(
          [](double x, double y) { return std::abs(y - 1) < 0.29 ? undefined : smooth(x - 1.01); },
          left_edge)
          .nodes;
  ASSERT_EQ(lines.size(), 2U);
  EXPECT_NEAR(lines[0].size + lines[1].size, 1.4, 1e-9);
}

}  // namespace
}  // namespace alternans::analysis
