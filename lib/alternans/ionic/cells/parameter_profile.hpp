#pragma once

#include <cstdint>

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

/// A varied parameter along a cable, at one nominal value.
struct ParameterProfile {
  const Variation& variation;
  const Grid& grid;
  double nominal;

  double at_cell(std::int64_t point) const {
    point = grid.image(point);
    return variation(nominal, point, grid.x(point));
  }
  /// At `place` [cells]. What is given cell by cell comes from the nearest. The value is kept
  /// between those of the two cells beside it, since only the cells' values have been checked.
  double between_cells(double place) const;
  /// The mean of that, within half a spacing of a cell.
  double mean_over_cell(std::int64_t point) const;
  /// The largest change within any one spacing, over the largest value there. Noise is left out.
  double sharpest_change() const;
};

}  // namespace alternans::ionic
