#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/geometry.hpp"

namespace alternans::ionic {

/// Where the sub-cells of a rank's cells lie among those of a finer geometry. A cell's parts are
/// counted along x first, from the one at the cell itself. At the far edges some are missing.
class Subdivision {
 public:
  /// `divided` must be the `cells` with this many `parts` along an axis. Both must outlive it.
  Subdivision(const Geometry& cells, const Geometry& divided, int parts);

  const Geometry& geometry() const { return divided_; }
  int parts_in_cell() const { return parts_in_cell_; }
  /// Calls `visit` with each cell that has this part, and with that sub-cell.
  template <class Visit>
  void each(int part, Visit visit) const {
    const std::span all(sub_cells_.data() + part * cells_, cells_);
    for (std::ptrdiff_t cell = 0; cell < cells_; ++cell) {
      if (all[cell] != CellOrder::padding) visit(cell, all[cell]);
    }
  }
  /// A value for each cell, from one for each sub-cell. It is NaN where the part is missing.
  std::vector<double> part_of(std::span<const double> values, int part) const;
  /// The slot of each cell's first part.
  const std::vector<std::int32_t>& slots() const { return slots_; }

  /// Collective. Takes each of the fields from the sub-cells of `other` to these, by straight
  /// lines.
  void take_from(const Subdivision& other, State& state) const;

 private:
  const Geometry& divided_;
  std::ptrdiff_t cells_;
  int parts_;
  int parts_in_cell_ = 0;
  std::vector<std::int32_t> sub_cells_;  // by part and cell
  std::vector<std::int32_t> slots_;
};

}  // namespace alternans::ionic
