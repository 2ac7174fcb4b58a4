#pragma once

#include <cstdint>

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

/// A varied parameter over the tissue, at one nominal value. Places are in spacings of the grid,
/// and beyond an edge they stand for their images.
struct ParameterProfile {
  /// Of the values within a box.
  struct Statistics {
    double mean = 0;
    double lowest = infinity;
    double highest = -infinity;
  };

  const Variation& variation;
  const Grid& grid;
  double nominal;
  int sub_cells = 1;  // the grid's points to each cell of the input, along an axis

  Place place_of(std::int64_t point) const {
    const Index index = grid.index_of(point);
    return {static_cast<double>(index[0]), static_cast<double>(index[1]),
            static_cast<double>(index[2])};
  }
  double at_cell(std::int64_t point) const {
    point = grid.image(point);
    return sub_cells > 1 ? at(place_of(point)) : variation(nominal, point, grid.position(point));
  }
  /// What is given cell by cell, such as noise, comes from the nearest cell of the input.
  double at(Place place) const;
  Statistics around(const Place& place, double width) const;
  Statistics within(const Place& centre, const Place& sides, int samples) const;
  /// The value of a sub-cell, if the parameter changes its own state. One at a cell of the input is
  /// measured, so it has the value at its centre. The others have their means, which on a cable are
  /// adjusted to make up the parameter's integral.
  double balanced(std::int64_t point) const;
};

}  // namespace alternans::ionic
