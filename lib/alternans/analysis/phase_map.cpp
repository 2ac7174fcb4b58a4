#include "alternans/analysis/phase_map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace alternans::analysis {
namespace {

/// Connected points of one phase.
struct Area {
  std::vector<std::int64_t> points;
  std::vector<std::size_t> neighbours;  // one for each side on which a point meets the other phase
  std::int64_t depth = 0;               // [points] the furthest that any lies from the other phase
  double amplitude = 0;
  bool touches_edge = false;
};

template <class Visit>
void each_neighbour(const Grid& grid, std::int64_t point, Visit visit) {
  const std::int64_t columns = grid.columns();
  if (point % columns > 0) visit(point - 1);
  if (point % columns + 1 < columns) visit(point + 1);
  if (point >= columns) visit(point - columns);
  if (point + columns < grid.points) visit(point + columns);
}

/// The steps along the axes from each point to the other phase.
std::vector<std::int64_t> depths_of(const Grid& grid, const std::vector<std::int8_t>& phases) {
  std::vector<std::int64_t> depths(grid.points, grid.points);
  const auto relax = [&](std::int64_t point) {
    each_neighbour(grid, point, [&](std::int64_t other) {
      const bool is_opposite = phases[other] * phases[point] < 0;
      if (phases[other] == 0) return;
      depths[point] = std::min(depths[point], is_opposite ? 1 : depths[other] + 1);
    });
  };
  for (std::int64_t point = 0; point < grid.points; ++point) relax(point);
  for (std::int64_t point = grid.points; point-- > 0;) relax(point);
  return depths;
}

std::vector<Area> find_areas(const Grid& grid, std::span<const double> c,
                             const std::vector<std::int8_t>& phases) {
  constexpr auto unseen = static_cast<std::size_t>(-1);
  std::vector<std::size_t> labels(grid.points, unseen);
  std::vector<Area> areas;
  for (std::int64_t seed = 0; seed < grid.points; ++seed) {
    if (phases[seed] == 0 || labels[seed] != unseen) continue;
    labels[seed] = areas.size();
    std::vector<std::int64_t>& points = areas.emplace_back().points;
    points.push_back(seed);
    for (std::size_t next = 0; next < points.size(); ++next) {
      each_neighbour(grid, points[next], [&](std::int64_t other) {
        if (phases[other] != phases[seed] || labels[other] != unseen) return;
        labels[other] = labels[seed];
        points.push_back(other);
      });
    }
  }
  const std::vector<std::int64_t> depths = depths_of(grid, phases);
  for (Area& area : areas) {
    for (const std::int64_t point : area.points) {
      int sides = 0;
      each_neighbour(grid, point, [&](std::int64_t other) {
        ++sides;
        if (phases[other] == -phases[point]) area.neighbours.push_back(labels[other]);
      });
      area.touches_edge = area.touches_edge || sides < 4;
      area.depth = std::max(area.depth, depths[point]);
      area.amplitude = std::max(area.amplitude, std::abs(c[point]));
    }
  }
  return areas;
}

bool is_island(const Area& area, double dx, const PatternScales& scales) {
  if (area.neighbours.empty()) return false;
  if (area.amplitude <= scales.noise) return true;
  // A thin rim along an edge has a single line, as a node near the end of a cable is one.
  const bool is_rim =
      area.touches_edge &&
      static_cast<double>(area.neighbours.size()) * dx >= scales.coupling_length &&
      std::ranges::count(area.neighbours, area.neighbours.front()) == std::ssize(area.neighbours);
  return !is_rim && static_cast<double>(area.depth) * dx < scales.coupling_length / 4;
}

}  // namespace

// The smallest go first. That joins their neighbours, which must then be judged anew.
PhaseMap map_phases(const Grid& grid, std::span<const double> c, const PatternScales& scales) {
  PhaseMap map{std::vector<std::int8_t>(grid.points)};
  std::ranges::transform(c, map.phases.begin(), [](double value) {
    return std::isnan(value) ? 0 : value > 0 ? 1 : -1;
  });
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    const std::vector<Area> areas = find_areas(grid, c, map.phases);
    std::vector<std::size_t> order(areas.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t k) { return areas[k].points.size(); });
    std::vector<bool> has_grown(areas.size());
    for (const std::size_t index : order) {
      const Area& area = areas[index];
      if (has_grown[index] || !is_island(area, grid.dx, scales)) continue;
      for (const std::int64_t point : area.points) map.phases[point] *= -1;
      for (const std::size_t neighbour : area.neighbours) has_grown[neighbour] = true;
      if (area.amplitude > scales.noise) ++map.islands;
      has_changed = true;
    }
  }
  return map;
}

}  // namespace alternans::analysis
