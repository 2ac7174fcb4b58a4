#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <cmath>
#include <functional>
#include <map>
#include <numbers>
#include <random>

#include "alternans/analysis/isosurfaces.hpp"
#include "alternans/analysis/nodal_sets.hpp"
#include "alternans/analysis/tracker.hpp"

namespace alternans::analysis {
namespace {

using std::numbers::pi;
using Formula = std::function<double(double x, double y, double z)>;

const PatternScales slab_scales{0.47, undefined, 2e-3, 2e-4};
const Region corner = {{0, 0}, {0, 0}, {0, 0}};
const Region left_face = {{0, 0}};

Grid slab_of(const Place& sides, double dx) {
  const auto count = [&](int axis) { return std::lround(sides[axis] / dx) + 1; };
  return Grid::of({count(0), count(1), count(2)}, dx, 3);
}

std::vector<double> sample(const Domain& domain, const Formula& c) {
  std::vector<double> values(domain.local_points());
  for (std::int64_t k = 0; k < std::ssize(values); ++k) {
    values[k] = std::apply(c, domain.grid().position(domain.point_of(k)));
  }
  return values;
}

NodalSets nodes_in(const Grid& grid, const Formula& c, const Region& site) {
  return find_nodal_sets(grid, sample(Domain::whole(grid), c), 0.5, slab_scales, site);
}

Node only_node_in(const Grid& grid, const Formula& c, const Region& site) {
  const std::vector<Node> nodes = nodes_in(grid, c, site).nodes;
  EXPECT_EQ(nodes.size(), 1U);
  return nodes.at(0);
}

double gentle(double distance) {
  return 0.5 * std::tanh(distance / 0.3);
}

double abrupt(double distance) {
  return distance > 0 ? 0.4 + 0.1 * std::tanh(distance) : -0.25 + 0.1 * std::tanh(distance);
}

double between(double least, double most) {
  return std::lerp(least, most,
                   *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, 997)) / 997.0);
}

// The plane meets the four long edges of a bar, which lies along any axis.
TEST(NodalSurfaces, APlaneAtAnyAngleHasItsAreaAndItsDistance) {
  EXPECT_TRUE(rc::check([] {
    const int along = *rc::gen::element(0, 1, 2);
    const int u = (along + 1) % 3, v = (along + 2) % 3;
    const double slope_u = between(-1.2, 1.2), slope_v = between(-1.2, 1.2);
    const double middle = between(0.75, 0.85);
    const double secant = std::hypot(1.0, slope_u, slope_v);
    const double sign = *rc::gen::element(-1.0, 1.0);
    Place sides = {};
    sides[along] = 1.6, sides[u] = 0.48, sides[v] = 0.32;
    Region end;
    (along == 0 ? end.x : along == 1 ? end.y : end.z) = {0, 0};
    const Node plane = only_node_in(
        slab_of(sides, 0.04),
        [&](double x, double y, double z) {
          const Place at = {x, y, z};
          const double beyond =
              at[along] - middle - slope_u * (at[u] - 0.24) - slope_v * (at[v] - 0.16);
          return sign * 0.3 * beyond / secant;
        },
        end);
    RC_ASSERT(std::abs(plane.size - 0.48 * 0.32 * secant) < 1e-12);
    RC_ASSERT(std::abs(plane.x - middle) < 1e-12);
    const double nearest = middle - 0.24 * std::abs(slope_u) - 0.16 * std::abs(slope_v);
    RC_ASSERT(std::abs(plane.nearest - nearest) < 1e-12);
    RC_ASSERT(std::abs(plane.reversal_length - 1 / 0.3) < 1e-9);
    RC_ASSERT(plane.jump_share == 0);
    RC_ASSERT(!plane.is_closed);
  }));
}

TEST(NodalSurfaces, ASphereAndACylinderConvergeAtSecondOrder) {
  constexpr double radius = 0.513;
  const auto errors_at = [&](double dx) {
    const Node octant = only_node_in(
        slab_of({0.54, 0.54, 0.54}, dx),
        [&](double x, double y, double z) { return gentle(std::hypot(x, y, z) - radius); }, corner);
    const Node quadrant = only_node_in(
        slab_of({0.54, 0.54, 0.12}, dx),
        [&](double x, double y, double) { return gentle(std::hypot(x, y) - radius); }, left_face);
    return std::array{octant.size / (pi / 2 * radius * radius) - 1, octant.x / radius - 1,
                      quadrant.size / (pi / 2 * radius * 0.12) - 1,
                      quadrant.x / (2 * radius / pi) - 1};
  };
  // A patch of sides a and b loses (a^2 + b^2) / (24 R^2). The most that a cube of six steps holds
  // is its diagonal section.
  for (const double dx : {0.03, 0.01, 0.005}) {
    for (const double error : errors_at(dx)) {
      EXPECT_LT(std::abs(error), std::min(std::pow(6 * dx / radius, 2) / 8, 0.005)) << dx;
    }
  }
}

// The facets of the grid's steps would give 8% too much.
TEST(NodalSurfaces, AJumpHasTheAreaOfTheSurfaceThatItFollows) {
  for (const double radius : {0.51, 0.63, 0.77}) {
    const Node octant = only_node_in(
        slab_of({1, 1, 1}, 0.02),
        [&](double x, double y, double z) { return -abrupt(std::hypot(x, y, z) - radius); },
        corner);
    EXPECT_NEAR(octant.size / (pi / 2 * radius * radius), 1, 0.025);
    EXPECT_NEAR(octant.x, radius, 0.005);
    EXPECT_TRUE(octant.jumps);
    EXPECT_GT(octant.jump_share, 0.99);
    EXPECT_NEAR(octant.c_minus, -0.25, 0.005);
    EXPECT_NEAR(octant.c_plus, 0.4, 0.005);
  }
}

TEST(NodalSurfaces, ABubbleIsClosed) {
  const Node bubble = only_node_in(
      slab_of({1.2, 0.8, 0.8}, 0.025),
      [](double x, double y, double z) {
        return gentle(std::hypot(x - 0.7, y - 0.4, z - 0.4) - 0.31);
      },
      left_face);
  EXPECT_TRUE(bubble.is_closed);
  EXPECT_NEAR(bubble.size / (4 * pi * 0.31 * 0.31), 1, 0.01);
  EXPECT_NEAR(bubble.x, 0.7, 1e-4);
  EXPECT_NEAR(bubble.nearest, 0.39, 1e-4);
}

TEST(NodalSurfaces, ASurfaceMayJumpInPartAndAGapPartsIt) {
  const Grid slab = slab_of({1, 0.8, 0.4}, 0.02);
  const Node mixed = only_node_in(
      slab, [](double x, double, double z) { return (z < 0.09 ? abrupt : gentle)(x - 0.51); },
      left_face);
  EXPECT_NEAR(mixed.jump_share, 0.225, 0.02);
  EXPECT_FALSE(mixed.jumps);
  const auto gapped = [](double x, double y, double) {
    return std::abs(y - 0.4) < 0.09 ? undefined : gentle(x - 0.51);
  };
  const std::vector<Node> parts = nodes_in(slab, gapped, left_face).nodes;
  ASSERT_EQ(parts.size(), 2U);
  EXPECT_NEAR(parts[0].size + parts[1].size, 0.6 * 0.4, 1e-12);
}

TEST(NodalSurfaces, SpecksAndPillarsAreIslandsButAThinLayerIsNot) {
  const Grid slab = slab_of({1.2, 0.8, 0.3}, 0.02);
  const NodalSets spotted = nodes_in(
      slab,
      [](double x, double y, double z) {
        const bool is_flipped =
            std::hypot(x - 0.3, y - 0.4) < 0.09 || std::hypot(x - 0.8, y - 0.4, z) < 0.07;
        return is_flipped ? -0.5 : 0.5;
      },
      corner);
  EXPECT_THAT(spotted.nodes, testing::IsEmpty());
  EXPECT_EQ(spotted.islands, 2);
  const Node layer = only_node_in(
      slab, [](double, double, double z) { return gentle(z - 0.25); }, corner);
  EXPECT_NEAR(layer.size, 1.2 * 0.8, 1e-12);
}

// Each side of a triangle is then met once in each direction, however tangled the phases are.
TEST(NodalSurfaces, ThoseThatTouchNoFaceAreWatertight) {
  EXPECT_TRUE(rc::check([](std::uint32_t seed) {
    const Grid slab = Grid::of({7, 6, 5}, 1, 3);
    std::mt19937 random(seed);
    std::vector<double> c(slab.points, -1);
    std::vector<std::int8_t> phases(slab.points, -1);
    slab.box().widened({-1, -1, -1}).each([&](const Index& index) {
      const std::int64_t point = slab.point_at(index);
      c[point] = std::uniform_real_distribution(-1.0, 1.0)(random);
      phases[point] = c[point] > 0 ? 1 : -1;
    });
    for (const Isosurface& surface : trace_isosurfaces({slab, phases, c})) {
      RC_ASSERT(surface.is_closed);
      std::map<std::pair<std::size_t, std::size_t>, int> balance;
      for (const auto& [corners, cube] : surface.triangles) {
        for (int k = 0; k < 3; ++k) {
          const std::size_t from = corners[k], to = corners[(k + 1) % 3];
          balance[std::minmax(from, to)] += from < to ? 1 : -1;
        }
      }
      for (const auto& [side, sum] : balance) RC_ASSERT(sum == 0);
    }
  }));
}

TEST(NodalSurfaces, ASlabThatIsOnePointWideHasTheLinesOfASheet) {
  const auto arc = [](double x, double y, double z) { return abrupt(std::hypot(x, y, z) - 0.61); };
  const Node line = only_node_in(Grid::of({51, 51, 1}, 0.02, 2), arc, corner);
  for (const Place& sides : {Place{0, 1, 1}, Place{1, 0, 1}, Place{1, 1, 0}}) {
    const Node flat = only_node_in(slab_of(sides, 0.02), arc, corner);
    EXPECT_NEAR(flat.x, line.x, 1e-12);
    EXPECT_NEAR(flat.c_plus, line.c_plus, 1e-12);
    EXPECT_EQ(flat.size, 0);
  }
}

/// Shows a tracker 34 beats of a pattern that moves towards the site at 0.001 a beat.
Pattern followed(const Domain& domain, const std::function<double(double)>& profile,
                 const Region& site) {
  PatternTracker tracker(domain);
  std::vector<double> c;
  BeatView view;
  for (std::int64_t beat = 1; beat <= 34; ++beat) {
    c = sample(domain, [&](double x, double y, double z) {
      return (beat % 2 == 0 ? 1 : -1) *
             profile(site.distance_to({x, y, z}) + 0.001 * static_cast<double>(beat));
    });
    view = {beat, c, c, slab_scales, {}, 1, site};
    if (beat == 5) view.conduction.block = Place{0.1, 0.2, 0.3};
    view.conduction.tips = 2;
    view.conduction.filament_length = 0.7;
    tracker.observe(view);
    State state;
    tracker.save(state);
    tracker = PatternTracker(domain);
    tracker.restore(state);
  }
  return tracker.describe(view);
}

double column(const Pattern& pattern, const std::string& name) {
  for (const auto& [key, value] : to_row(pattern)) {
    if (key == name) return std::get<double>(value);
  }
  throw std::out_of_range(name);
}

TEST(NodalSurfaces, ARowAlongAnyAxisHasTheNodesOfACable) {
  const auto profile = [](double x) {
    return x > 1.5 ? -gentle(x - 2.2) : (std::abs(x - 0.91) < 0.03 ? -1 : 1) * abrupt(x - 0.805);
  };
  const Pattern cable = followed(Domain::whole({151, 0.02}), profile, corner);
  ASSERT_EQ(cable.nodes.size(), 2U);
  for (const Grid& row : {Grid::of({151, 1, 1}, 0.02, 2), Grid::of({1, 151, 1}, 0.02, 2),
                          Grid::of({151, 1, 1}, 0.02, 3), Grid::of({1, 1, 151}, 0.02, 3)}) {
    const Pattern pattern = followed(Domain::whole(row), profile, corner);
    for (const char* name :
         {"nodes", "x1", "x2", "wavelength", "c_minus", "c_plus", "reversal_length"}) {
      EXPECT_EQ(column(pattern, name), column(cable, name)) << name;
    }
    EXPECT_EQ(pattern.regime, Regime::discontinuous_alternans);
    EXPECT_EQ(column(pattern, "jump_share"), 0.5);
    EXPECT_EQ(column(pattern, row.is_slab() ? "surface_area" : "line_length"), 0);
  }
  EXPECT_THAT(followed(Domain::whole(Grid::of({1, 1, 1}, 0.02, 3)), profile, corner).nodes,
              testing::IsEmpty());
}

TEST(NodalSurfaces, TheSummaryIsTheSameOnAnyRanks) {
  const Grid slab = slab_of({2, 0.4, 0.2}, 0.04);
  const auto waves = [](double x) { return 0.5 * std::cos(x * pi / 1.13); };
  const Pattern whole = followed(Domain::whole(slab), waves, left_face);
  EXPECT_NEAR(column(whole, "x1"), 0.565 - 0.034, 1e-4);
  EXPECT_NEAR(column(whole, "wavelength"), 2.26, 1e-3);
  EXPECT_NEAR(column(whole, "velocity"), 0.001, 1e-5);
  EXPECT_NEAR(column(whole, "surface_area"), 2 * 0.4 * 0.2, 1e-12);
  EXPECT_EQ(column(whole, "first_block_z"), 0.3);
  EXPECT_EQ(column(whole, "filaments"), 2);
  EXPECT_EQ(column(whole, "filament_length"), 0.7);

  const Communicator ranks = Communicator::world();
  const Domain split(ranks, slab);
  const Pattern shared = followed(split, waves, left_face);
  if (!ranks.is_root()) return;
  for (const char* name :
       {"c_max", "x1", "x2", "velocity", "surface_area", "jump_share", "change"}) {
    EXPECT_EQ(column(shared, name), column(whole, name)) << name;
  }
}

}  // namespace
}  // namespace alternans::analysis
