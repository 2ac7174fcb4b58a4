#pragma once

#include <algorithm>
#include <array>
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

/// The tissue within `radius` of a box. By default it is all there is. The box of a ball is one
/// point, and that of a disc is a line through all layers.
struct Region {
  Extent x = {};
  Extent y = {};
  Extent z = {};
  double radius = 0;  // [cm]

  static Region strip(double length) { return {{0, length}}; }

  std::array<Extent, 3> extents() const { return {x, y, z}; }
  double distance_to(const Place& place) const;
  /// 5 * 0.02 counts as 0.1, whichever way it is rounded.
  bool holds(const Grid& grid, std::int64_t point) const {
    return distance_to(grid.position(point)) <= slack * grid.dx;
  }
  /// The grid's points in the least box around it.
  Box bounds_on(const Grid& grid) const;
  /// The first of the grid's points in it, or the number of points if there is none.
  std::int64_t first_point_on(const Grid& grid) const;
  bool covers(const Grid& grid) const;
  /// As the continuum takes it. Where it has no thickness in the tissue, it has that of a cell.
  Region with_volume_on(const Grid& grid) const;
  /// Whether some of a box lies within it, and some beyond.
  bool cuts(const Corners& box) const;
  /// The part of a box that lies within it. The box must be small beside any radius.
  double share_of(const Corners& box) const;
  /// The pacing site, if this is stimulated: its middle, once it is mirrored in the edges that it
  /// touches. So that of a strip is the edge, and that of a corner is its last point.
  /// That of a disc or a ball is the tissue nearest to its centre.
  Region site_on(const Grid& grid) const;
  /// The corner of the box that is nearest to the origin.
  Place corner() const { return {x.from, y.from, z.from}; }
  /// The one point that stands for the pacing site.
  std::int64_t site_point_on(const Grid& grid) const {
    return grid.nearest_point(site_on(grid).corner());
  }
  bool operator==(const Region&) const = default;

 private:
  static constexpr double slack = 1e-6;  // of dx
};

}  // namespace alternans
