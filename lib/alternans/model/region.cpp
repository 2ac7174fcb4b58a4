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

Region Region::with_volume_on(const Grid& grid) const {
  if (radius > 0) return *this;
  const auto widened = [&](int axis) {
    const Extent extent = extents()[axis];
    const double length = grid.lengths()[axis];
    if (std::min(extent.to, length) - extent.from > slack * grid.dx) return extent;
    const double from = std::clamp(extent.from - grid.dx / 2, 0.0, std::max(length - grid.dx, 0.0));
    return Extent{from, from + grid.dx};
  };
  return {widened(0), widened(1), widened(2)};
}

bool Region::cuts(const Corners& box) const {
  Place nearest;
  Place farthest;
  for (int axis = 0; axis < 3; ++axis) {
    const Extent extent = extents()[axis];
    const double low = box[0][axis];
    const double high = box[1][axis];
    nearest[axis] = std::clamp(extent.from, low, high);
    farthest[axis] = extent.distance_to(low) > extent.distance_to(high) ? low : high;
  }
  return distance_to(nearest) == 0 && distance_to(farthest) > 0;
}

// A round edge is taken as a ramp, with the variance of the box along its normal.
double Region::share_of(const Corners& box) const {
  double overlap = 1;
  double distance = 0;  // squared, as is the next
  double width = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const auto [from, to] = extents()[axis];
    const double side = box[1][axis] - box[0][axis];
    const double off = extents()[axis].distance_to((box[0][axis] + box[1][axis]) / 2);
    const double within = std::min(box[1][axis], to) - std::max(box[0][axis], from);
    overlap *= side > 0 ? std::max(within, 0.0) / side : off == 0 ? 1 : 0;
    distance += off * off;
    width += off * off * side * side;
  }
  if (radius == 0) return overlap;
  if (width == 0) return distance <= radius * radius ? 1 : 0;
  return std::clamp(0.5 + (radius - std::sqrt(distance)) / std::sqrt(width / distance), 0.0, 1.0);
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
