#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>

#include "alternans/parallel/box.hpp"

namespace alternans {

/// A position along x, y and z.
using Place = std::array<double, 3>;

/// The lowest corner of a box and its highest.
using Corners = std::array<Place, 2>;

/// A box of points that are dx apart, and are numbered along x first, then y, then z. A cable has
/// only the axis x, and a sheet x and y. Any axis may be one point long.
struct Grid {
  std::int64_t points = 1;
  double dx = 1;
  bool is_ring = false;  // the first point follows the last
  int axes = 1;
  std::int64_t rows = 1;       // along y
  std::int64_t layers = 1;     // along z
  bool is_population = false;  // no current passes between the points, which lie along x

  static Grid of(const Index& shape, double dx, int axes) {
    return {shape[0] * shape[1] * shape[2], dx, false, axes, shape[1], shape[2]};
  }

  static Grid population(std::int64_t members) {
    return {.points = members, .is_population = true};
  }

  bool is_single_cell() const { return points == 1 && is_cable() && !is_population; }
  bool is_coupled() const { return points > 1 && !is_population; }
  bool is_cable() const { return axes == 1; }
  bool is_slab() const { return axes == 3; }
  /// Its key in an input.
  const char* section() const {
    return is_population ? "population" : is_cable() ? "cable" : is_slab() ? "slab" : "sheet";
  }
  std::int64_t columns() const { return is_cable() ? points : points / (rows * layers); }
  Index shape() const { return {columns(), rows, layers}; }
  Box box() const { return {{}, shape()}; }

  Index index_of(std::int64_t point) const {
    return is_cable() ? Index{point, 0, 0} : box().at(point);
  }
  std::int64_t point_at(const Index& index) const { return box().offset_of(index); }
  Place position(std::int64_t point) const {
    const Index index = index_of(point);
    return {static_cast<double>(index[0]) * dx, static_cast<double>(index[1]) * dx,
            static_cast<double>(index[2]) * dx};
  }
  double x(std::int64_t point) const { return position(point)[0]; }
  double y(std::int64_t point) const { return position(point)[1]; }
  double z(std::int64_t point) const { return position(point)[2]; }
  /// Along x, y and z.
  Place lengths() const { return position(is_ring ? points : points - 1); }
  double length() const { return lengths()[0]; }
  double height() const { return lengths()[1]; }
  /// As much of a box as lies within the grid.
  Corners box_around(const Place& centre, const Place& sides) const {
    const Place ends = lengths();
    Corners box;
    for (int axis = 0; axis < 3; ++axis) {
      box[0][axis] = std::clamp(centre[axis] - sides[axis] / 2, 0.0, ends[axis]);
      box[1][axis] = std::clamp(centre[axis] + sides[axis] / 2, 0.0, ends[axis]);
    }
    return box;
  }

  /// Of a place that may lie beyond the grid. It ignores the axes that the grid lacks.
  std::int64_t nearest_point(const Place& place) const;
  /// Such as "x = 0.5", and on a sheet "x = 0.5, y = 1".
  std::string place_of(std::int64_t point) const;

  /// The point that any index stands for when a cable is reflected at both ends, repeatedly.
  std::int64_t mirrored(std::int64_t index) const;
  /// The same, but on a ring the point that is reached by going round, and in a population the
  /// nearest.
  std::int64_t image(std::int64_t index) const {
    if (is_population) return std::clamp<std::int64_t>(index, 0, points - 1);
    return is_ring ? (index % points + points) % points : mirrored(index);
  }
  bool operator==(const Grid&) const = default;
};

}  // namespace alternans
