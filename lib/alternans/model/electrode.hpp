#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "alternans/parallel/grid.hpp"

namespace alternans {

/// A place in the plane of the tissue [cm]. A cable runs along x from the origin. A ring is a
/// circle whose diameter does, and its wave leaves the origin towards positive y.
struct Electrode {
  double x = 0;
  double y = 0;

  double distance_to(const Grid& grid, std::int64_t point) const {
    if (!grid.is_ring) return std::hypot(x - grid.x(point), y);
    const double radius = radius_of(grid);
    const double angle = grid.x(point) / radius;
    return std::hypot(x - radius * (1 - std::cos(angle)), y - radius * std::sin(angle));
  }

  /// The distance to the nearest tissue.
  double clearance(const Grid& grid) const {
    if (!grid.is_ring) return std::hypot(x - std::clamp(x, 0.0, grid.length()), y);
    return std::abs(std::hypot(x - radius_of(grid), y) - radius_of(grid));
  }

 private:
  static double radius_of(const Grid& ring) { return ring.length() / (2 * std::numbers::pi); }
};

}  // namespace alternans
