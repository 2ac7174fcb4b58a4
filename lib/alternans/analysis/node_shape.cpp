#include "alternans/analysis/node_shape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace alternans::analysis {
namespace {

/// The points on one side of an area, from the nearest outwards.
using Flank = std::array<double, 3>;
constexpr std::int64_t depth = std::tuple_size_v<Flank>;

constexpr double smallest_jump = 0.1;  // of c_max
constexpr double cell_size = 0.05;     // [coupling lengths]

/// Both flanks of every area, at every `stride`th point and mirrored at the cable's ends, on every
/// rank.
std::vector<Flank> gather_flanks(const Domain& cable, std::span<const double> c,
                                 const std::vector<NodalArea>& areas, std::int64_t stride) {
  std::vector<double> slots_and_values;
  double slot = 0;
  const auto offer = [&](std::int64_t index) {
    if (const auto cell = cable.cell_of(cable.grid().mirrored(index))) {
      slots_and_values.insert(slots_and_values.end(), {slot, c[*cell]});
    }
    ++slot;
  };
  for (const NodalArea& area : areas) {
    for (std::int64_t k = 0; k < depth; ++k) offer(area.first.before - stride / 2 - k * stride);
    for (std::int64_t k = 0; k < depth; ++k) offer(area.last.after + (stride - 1) / 2 + k * stride);
  }
  const std::vector<double> all = cable.ranks().concatenate(slots_and_values);
  std::vector<Flank> flanks(2 * areas.size());
  for (std::size_t i = 0; i < all.size(); i += 2) {
    const auto place = static_cast<std::size_t>(all[i]);
    flanks[place / depth][place % depth] = all[i + 1];
  }
  return flanks;
}

/// How far the nearest point has left its side's branch towards the other; 0 if it is on it.
/// Beside a normal jump c goes as a square root, whose steps shrink by 2.41 at most, and ends at
/// half of c+. An ionic cell's branch ends in a sharper bend, so such a place needs more evidence.
double detachment(const Flank& flank, const Flank& other) {
  const double step = std::abs(flank[1]) - std::abs(flank[0]);
  const double nearest = std::abs(flank[0]), own = std::abs(flank[1]), others = std::abs(other[1]);
  const bool may_end_here = nearest > 0.4 * std::max(own, others) && own < 1.2 * others;
  const bool detached = step > (may_end_here ? 8 : 3) * std::abs(flank[2] - flank[1]) &&
                        step > 0.05 * std::abs(flank[0] - other[0]);
  return detached ? step : 0;
}

double cube(double value) {
  return value * value * value;
}

// This test for a jump is our own, and follows from the steady state of the amplitude maps.
// In a steady state (r - 1) c - c^3 is smooth through a node, so c^3 has a step of r - 1 times
// that of c. It is thus steeper across the node than beside it if r > 1, when cells have two
// steady states, and less steep if r < 1, however coarse the grid.
NodeShape shape_of(const Flank& left, const Flank& right, const NodalArea& area,
                   std::int64_t stride, double c_max) {
  const double left_detached = detachment(left, right), right_detached = detachment(right, left);
  const int skip_left = left_detached > right_detached ? 1 : 0;
  const int skip_right = right_detached > 0 && skip_left == 0 ? 1 : 0;
  const double sign = left[0] < 0 ? 1 : -1;
  NodeShape shape{.c_minus = sign * left[skip_left], .c_plus = sign * right[skip_right]};

  if (area.crossings > 1) {
    // Diffusion leaves no smooth structure this fine, unless it is only a ripple or a near touch.
    const auto is_sharp = [&](const Crossing& crossing, const Flank& flank) {
      const double step = std::abs(crossing.step);
      return step > smallest_jump * c_max && step > 3 * std::abs(flank[1] - flank[0]);
    };
    shape.is_sharp = is_sharp(area.first, left) || is_sharp(area.last, right);
    return shape;
  }
  const auto cells =
      static_cast<double>(area.last.after - area.first.before - 1) / static_cast<double>(stride) +
      1 + skip_left + skip_right;
  const double next_left = sign * left[skip_left + 1], next_right = sign * right[skip_right + 1];
  const double jump = shape.c_plus - shape.c_minus;
  const double cube_across = (cube(shape.c_plus) - cube(shape.c_minus)) / cells;
  const double cube_beside = (std::abs(cube(next_left) - cube(shape.c_minus)) +
                              std::abs(cube(next_right) - cube(shape.c_plus))) /
                             2;
  // An ionic cell saturates sooner than a cubic, which flattens c^3 beside a steep but smooth
  // front.
  const double step_beside = std::max(shape.c_minus - next_left, next_right - shape.c_plus);
  shape.is_sharp =
      cube_across > cube_beside && jump / cells > 2 * step_beside && jump > smallest_jump * c_max;
  return shape;
}

}  // namespace

std::vector<NodeShape> find_shapes(const Domain& cable, std::span<const double> c,
                                   const std::vector<NodalArea>& areas, double c_max,
                                   double coupling_length) {
  std::vector<NodeShape> shapes(areas.size());
  // A jump that is being pushed has a few points of a fine grid in transit, so one that is not
  // sharp on the grid gets a second look at the size of a cell.
  const double points_in_cell =
      std::clamp(std::round(cell_size * coupling_length / cable.grid().dx), 1.0,
                 static_cast<double>(cable.grid().points));
  for (const std::int64_t stride : std::set<std::int64_t>{1, std::lround(points_in_cell)}) {
    const std::vector<Flank> flanks = gather_flanks(cable, c, areas, stride);
    for (std::size_t i = 0; i < areas.size(); ++i) {
      if (shapes[i].is_sharp || (stride > 1 && areas[i].crossings > 1)) continue;
      shapes[i] = shape_of(flanks[2 * i], flanks[2 * i + 1], areas[i], stride, c_max);
    }
  }
  return shapes;
}

double reversal_length(const NodalArea& area, double dx, double c_max) {
  const Crossing& crossing = area.first;
  const double slope = crossing.step / (static_cast<double>(crossing.after - crossing.before) * dx);
  return 2 * c_max / std::abs(slope);
}

// Two roots of (r - 1) c - c^3 = A have r - 1 = c-^2 + c- c+ + c+^2.
double asymmetry(double c_minus, double c_plus, double normal_jump) {
  if (!(normal_jump > 0)) {
    normal_jump = std::sqrt((c_minus * c_minus + c_minus * c_plus + c_plus * c_plus) / 3);
  }
  return (std::abs(c_plus) - std::abs(c_minus)) / normal_jump;
}

}  // namespace alternans::analysis
