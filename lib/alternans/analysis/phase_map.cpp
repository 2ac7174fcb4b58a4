#include "alternans/analysis/phase_map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "alternans/analysis/contours.hpp"

namespace alternans::analysis {
namespace {

/// Connected points of one phase.
struct Component {
  std::vector<std::int64_t> points;
  std::vector<std::size_t> neighbours;  // one for each side on which a point meets the other phase
  std::int64_t depth = 0;               // [points] the furthest that any lies from the other phase
  double amplitude = 0;
  unsigned faces = 0;  // of the tissue that it touches
};

/// The neighbours of each point, without a division.
class Lattice {
 public:
  explicit Lattice(const Grid& grid) : strides_(strides_of(grid)) {
    const Index shape = grid.shape();
    faces_.reserve(grid.points);
    grid.box().each([&](const Index& index) {
      unsigned faces = 0;
      for (int axis = 0; axis < 3; ++axis) {
        if (index[axis] == 0) faces |= near_face(axis);
        if (index[axis] == shape[axis] - 1) faces |= far_face(axis);
      }
      faces_.push_back(static_cast<std::uint8_t>(faces));
    });
  }

  static unsigned near_face(int axis) { return 1U << (2 * axis); }
  static unsigned far_face(int axis) { return 2U << (2 * axis); }
  unsigned faces_at(std::int64_t point) const { return faces_[point]; }
  template <class Visit>
  void each_neighbour(std::int64_t point, Visit visit) const {
    for (int axis = 0; axis < 3; ++axis) {
      if ((faces_[point] & near_face(axis)) == 0) visit(point - strides_[axis]);
      if ((faces_[point] & far_face(axis)) == 0) visit(point + strides_[axis]);
    }
  }

 private:
  Index strides_;
  std::vector<std::uint8_t> faces_;
};

/// The steps along the axes from each point to the other phase.
std::vector<std::int64_t> depths_of(const Lattice& lattice,
                                    const std::vector<std::int8_t>& phases) {
  const std::int64_t points = std::ssize(phases);
  std::vector<std::int64_t> depths(points, points);
  const auto relax = [&](std::int64_t point) {
    lattice.each_neighbour(point, [&](std::int64_t other) {
      const bool is_opposite = phases[other] * phases[point] < 0;
      if (phases[other] == 0) return;
      depths[point] = std::min(depths[point], is_opposite ? 1 : depths[other] + 1);
    });
  };
  for (std::int64_t point = 0; point < points; ++point) relax(point);
  for (std::int64_t point = points; point-- > 0;) relax(point);
  return depths;
}

std::vector<Component> find_components(const Lattice& lattice, std::span<const double> c,
                                       const std::vector<std::int8_t>& phases) {
  constexpr auto unseen = static_cast<std::size_t>(-1);
  std::vector<std::size_t> labels(phases.size(), unseen);
  std::vector<Component> components;
  for (std::int64_t seed = 0; seed < std::ssize(phases); ++seed) {
    if (phases[seed] == 0 || labels[seed] != unseen) continue;
    labels[seed] = components.size();
    std::vector<std::int64_t>& points = components.emplace_back().points;
    points.push_back(seed);
    for (std::size_t next = 0; next < points.size(); ++next) {
      lattice.each_neighbour(points[next], [&](std::int64_t other) {
        if (phases[other] != phases[seed] || labels[other] != unseen) return;
        labels[other] = labels[seed];
        points.push_back(other);
      });
    }
  }
  const std::vector<std::int64_t> depths = depths_of(lattice, phases);
  for (std::int64_t point = 0; point < std::ssize(phases); ++point) {
    if (phases[point] == 0) continue;
    Component& component = components[labels[point]];
    lattice.each_neighbour(point, [&](std::int64_t other) {
      if (phases[other] == -phases[point]) component.neighbours.push_back(labels[other]);
    });
    component.faces |= lattice.faces_at(point);
    component.depth = std::max(component.depth, depths[point]);
    component.amplitude = std::max(component.amplitude, std::abs(c[point]));
  }
  return components;
}

// A thin rim along the boundary has a single node, as one near the end of a cable is one. What goes
// right through the wall, which is the thinnest side, is judged as it would be on a sheet.
bool is_rim(const Component& component, const Grid& grid, double coupling_length) {
  int wall = 2;
  for (const int axis : {1, 0}) wall = grid.shape()[axis] < grid.shape()[wall] ? axis : wall;
  const double layers =
      std::clamp(coupling_length / grid.dx, 1.0, static_cast<double>(grid.shape()[wall]));
  const std::vector<std::size_t>& neighbours = component.neighbours;
  return component.faces != 0 &&
         component.faces != (Lattice::near_face(wall) | Lattice::far_face(wall)) &&
         static_cast<double>(neighbours.size()) * grid.dx >= coupling_length * layers &&
         std::ranges::count(neighbours, neighbours.front()) == std::ssize(neighbours);
}

bool is_island(const Component& component, const Grid& grid, const PatternScales& scales) {
  if (component.neighbours.empty()) return false;
  if (component.amplitude <= scales.noise) return true;
  return static_cast<double>(component.depth) * grid.dx < scales.coupling_length / 4 &&
         !is_rim(component, grid, scales.coupling_length);
}

}  // namespace

// The smallest go first. That joins their neighbours, which must then be judged anew.
PhaseMap map_phases(const Grid& grid, std::span<const double> c, const PatternScales& scales) {
  PhaseMap map{std::vector<std::int8_t>(grid.points)};
  std::ranges::transform(c, map.phases.begin(), [](double value) {
    return std::isnan(value) ? 0 : value > 0 ? 1 : -1;
  });
  const Lattice lattice(grid);
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    const std::vector<Component> components = find_components(lattice, c, map.phases);
    std::vector<std::size_t> order(components.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t k) { return components[k].points.size(); });
    std::vector<bool> has_grown(components.size());
    for (const std::size_t index : order) {
      const Component& component = components[index];
      if (has_grown[index] || !is_island(component, grid, scales)) continue;
      for (const std::int64_t point : component.points) map.phases[point] *= -1;
      for (const std::size_t neighbour : component.neighbours) has_grown[neighbour] = true;
      if (component.amplitude > scales.noise) ++map.islands;
      has_changed = true;
    }
  }
  return map;
}

}  // namespace alternans::analysis
