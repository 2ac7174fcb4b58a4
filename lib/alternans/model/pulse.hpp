#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "alternans/parallel/grid.hpp"

namespace alternans {

/// A stretch of one axis, with both of its ends [cm].
struct Extent {
  double from = 0;
  double to = std::numeric_limits<double>::infinity();

  double distance_to(double place) const { return std::max({from - place, place - to, 0.0}); }
  bool operator==(const Extent&) const = default;
};

/// A rectangle of tissue. By default it is all there is.
struct Region {
  Extent x;
  Extent y;

  static Region strip(double length) { return {{0, length}, {}}; }

  double distance_to(double at_x, double at_y) const {
    return std::hypot(x.distance_to(at_x), y.distance_to(at_y));
  }
  /// The grid's points in it. 5 * 0.02 counts as 0.1, whichever way it is rounded.
  Patch points_on(const Grid& grid) const {
    const auto index = [&](double place) {
      return static_cast<std::int64_t>(std::min(place, static_cast<double>(grid.points)));
    };
    const auto first = [&](Extent extent) {
      return index(std::ceil(extent.from / grid.dx - 1e-9));
    };
    const auto end = [&](Extent extent) {
      return index(std::floor(extent.to / grid.dx + 1e-9) + 1);
    };
    return Patch{first(x), end(x), first(y), end(y)}.within(Patch::of(grid));
  }
  /// The pacing site, if this is stimulated: its middle, once it is mirrored in the edges that it
  /// touches. So that of a strip is the edge, and that of a corner is its last point.
  Region site_on(const Grid& grid) const {
    const Patch points = points_on(grid);
    const auto middle = [&](std::int64_t first, std::int64_t end, std::int64_t count) {
      const double last = static_cast<double>(count - 1) * grid.dx;
      if (first == 0 || end == count) return Extent{first == 0 ? 0 : last, end == count ? last : 0};
      const double centre = static_cast<double>(first + end - 1) * grid.dx / 2;
      return Extent{centre, centre};
    };
    return {middle(points.left, points.right, grid.columns()),
            middle(points.bottom, points.top, grid.rows)};
  }
  bool operator==(const Region&) const = default;
};

/// What each stimulus is: a rectangular pulse of depolarising current.
struct Pulse {
  double duration = 0;   // [ms]
  double amplitude = 0;  // [uA/uF], which is mV/ms
  Region region = Region::strip(0);

  /// [mV] by which it would lift a cell that had no currents of its own.
  double charge() const { return amplitude * duration; }
  bool operator==(const Pulse&) const = default;
};

}  // namespace alternans
