#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

namespace alternans {

/// The points x_i = i dx, for i from 0 to points - 1. A sheet has several rows of such points, dx
/// apart in y, and numbers them row by row.
struct Grid {
  std::int64_t points = 1;
  double dx = 1;
  bool is_ring = false;  // the first point follows the last
  std::int64_t rows = 1;

  bool is_sheet() const { return rows > 1; }
  /// Its key in an input.
  const char* section() const { return is_sheet() ? "sheet" : "cable"; }
  std::int64_t columns() const { return is_sheet() ? points / rows : points; }
  double x(std::int64_t point) const {
    return static_cast<double>(is_sheet() ? point % columns() : point) * dx;
  }
  double y(std::int64_t point) const { return static_cast<double>(row_of(point)) * dx; }
  std::int64_t row_of(std::int64_t point) const { return is_sheet() ? point / columns() : 0; }
  /// Along x, and along y.
  double length() const { return x(is_ring ? points : points - 1); }
  double height() const { return y(points - 1); }

  /// Of a place that may lie beyond the grid.
  std::int64_t nearest_point(double at_x, double at_y) const;
  /// Such as "x = 0.5", and on a sheet "x = 0.5, y = 1".
  std::string place_of(std::int64_t point) const;

  /// The point that any index stands for when a cable is reflected at both ends, repeatedly.
  std::int64_t mirrored(std::int64_t index) const;
  /// The same, but on a ring the point that is reached by going round.
  std::int64_t image(std::int64_t index) const {
    return is_ring ? (index % points + points) % points : mirrored(index);
  }
};

/// A rectangle of points or of tiles. The columns go from `left` up to `right`, and the rows from
/// `bottom` up to `top`.
struct Patch {
  std::int64_t left = 0;
  std::int64_t right = 0;
  std::int64_t bottom = 0;
  std::int64_t top = 0;

  static Patch of(const Grid& grid) { return {0, grid.columns(), 0, grid.rows}; }
  std::int64_t columns() const { return std::max<std::int64_t>(right - left, 0); }
  std::int64_t rows() const { return std::max<std::int64_t>(top - bottom, 0); }
  std::int64_t size() const { return columns() * rows(); }
  bool holds(std::int64_t column, std::int64_t row) const {
    return column >= left && column < right && row >= bottom && row < top;
  }
  /// The place of one of its own, counted row by row.
  std::int64_t index_of(std::int64_t column, std::int64_t row) const {
    return (row - bottom) * columns() + column - left;
  }
  Patch widened(std::int64_t across, std::int64_t up) const {
    return {left - across, right + across, bottom - up, top + up};
  }
  Patch within(const Patch& other) const {
    return {std::max(left, other.left), std::min(right, other.right),
            std::max(bottom, other.bottom), std::min(top, other.top)};
  }
  /// Calls `visit` with each column and row, row by row.
  template <class Visit>
  void each(Visit visit) const {
    for (std::int64_t row = bottom; row < top; ++row) {
      for (std::int64_t column = left; column < right; ++column) visit(column, row);
    }
  }
};

}  // namespace alternans
