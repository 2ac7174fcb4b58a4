#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "alternans/parallel/grid.hpp"

namespace alternans {

/// A place outside the tissue [cm]. A cable runs along x from the origin. A ring is a circle at
/// z = 0 whose diameter does, and its wave leaves the origin towards positive y.
struct Electrode {
  double x = 0;
  double y = 0;
  double z = 0;

  double distance_to(const Grid& grid, std::int64_t point) const {
    if (!grid.is_ring) return distance_to(grid.position(point));
    const double radius = radius_of(grid);
    const double angle = grid.x(point) / radius;
    return distance_to({radius * (1 - std::cos(angle)), radius * std::sin(angle), 0});
  }

  /// The distance to the nearest tissue.
  double clearance(const Grid& grid) const {
    if (!grid.is_ring) return distance_to(grid.box_around({x, y, z}, {})[0]);
    return std::hypot(std::hypot(x - radius_of(grid), y) - radius_of(grid), z);
  }

 private:
  double distance_to(const Place& place) const {
    return std::hypot(x - place[0], y - place[1], z - place[2]);
  }
  static double radius_of(const Grid& ring) { return ring.length() / (2 * std::numbers::pi); }
};

/// The potential of one electrode less that of another, which are given by their numbers.
struct Lead {
  std::int64_t positive = 0;
  std::int64_t negative = 0;
};

}  // namespace alternans
