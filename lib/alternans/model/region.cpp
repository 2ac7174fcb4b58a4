#include "alternans/model/region.hpp"

#include <cmath>

namespace alternans {

double Region::distance_to(const Place& place) const {
  const Place off = {x.distance_to(place[0]), y.distance_to(place[1]), z.distance_to(place[2])};
  return std::max(std::hypot(std::hypot(off[0], off[1]), off[2]) - radius, 0.0);
}

Box Region::bounds_on(const Grid& grid) const {
  const auto index = [&](double place) {
    return static_cast<std::int64_t>(std::clamp(place, 0.0, static_cast<double>(grid.points)));
  };
  Box bounds;
  for (int axis = 0; axis < 3; ++axis) {
    const auto [from, to] = extents()[axis];
    bounds.begin[axis] = index(std::ceil((from - radius) / grid.dx - slack));
    bounds.end[axis] = index(std::floor((to + radius) / grid.dx + slack) + 1);
  }
  return bounds.within(grid.box());
}

std::int64_t Region::first_point_on(const Grid& grid) const {
  const Box bounds = bounds_on(grid);
  for (std::int64_t k = 0; k < bounds.size(); ++k) {
    if (const std::int64_t point = grid.point_at(bounds.at(k)); holds(grid, point)) return point;
  }
  return grid.points;
}

// A region is convex, so the grid's corners decide.
bool Region::covers(const Grid& grid) const {
  const Index shape = grid.shape();
  bool holds_all = true;
  Box{{}, {2, 2, 2}}.each([&](Index corner) {
    for (int axis = 0; axis < 3; ++axis) corner[axis] *= shape[axis] - 1;
    holds_all = holds_all && holds(grid, grid.point_at(corner));
  });
  return holds_all;
}

Region Region::site_on(const Grid& grid) const {
  const Box bounds = bounds_on(grid);
  const auto middle = [&](int axis) {
    const std::int64_t first = bounds.begin[axis];
    const std::int64_t end = bounds.end[axis];
    const std::int64_t count = grid.shape()[axis];
    const double last = static_cast<double>(count - 1) * grid.dx;
    if (const auto [from, to] = extents()[axis]; radius > 0) {
      return Extent{std::clamp(from, 0.0, last), std::clamp(to, 0.0, last)};
    }
    if (first == 0 || end == count) return Extent{first == 0 ? 0 : last, end == count ? last : 0};
    const double centre = static_cast<double>(first + end - 1) * grid.dx / 2;
    return Extent{centre, centre};
  };
  return {middle(0), middle(1), middle(2)};
}

}  // namespace alternans
