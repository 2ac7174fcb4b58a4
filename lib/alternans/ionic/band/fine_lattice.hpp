#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "alternans/ionic/geometry/stencil.hpp"
#include "alternans/parallel/grid.hpp"

namespace alternans::ionic {

/// The fine points of a sheet or a slab. Each cell is the centre of a box of tissue, which is cut
/// into equal parts with a point in the middle of each. Along an axis their number is even, so that
/// the tissue's edge lies between two points, or 1 if the tissue is one cell wide.
///
/// The points lie in fine tiles, of the same shape as the cells'. So a tile of cells has as many
/// fine tiles as a cell has points, and an Index names one within it.
class FineLattice {
 public:
  FineLattice() = default;
  FineLattice(const Grid& grid, const Index& parts);

  const Index& parts() const { return parts_; }
  /// The points of a cell, or the fine tiles of a tile.
  Box box() const { return {{}, parts_}; }
  /// [cm] The sides of a point's box.
  Place spacing() const;

  /// The cell of each point, for each fine tile of one layer.
  const std::vector<LaneRow>& cells() const { return cells_; }
  /// A bit for each point of a fine tile whose cell has one in `cells`.
  unsigned points_of(unsigned cells, const Index& fine) const;
  /// A bit for each point of a fine tile that lies in the tissue.
  unsigned points_in_tissue(const Index& tile, const Index& fine) const;
  /// The same for the first points of the tissue along x or y, and the last.
  unsigned points_at_edge(int axis, const Index& tile, const Index& fine) const;
  bool is_at_edge(int axis, const Index& tile) const {
    return tile[axis] == 0 || (tile[axis] + 1) * tile_side >= grid_.shape()[axis];
  }
  /// Those in the tissue.
  std::int64_t points_in_cell(const Index& cell) const;
  /// Counted through the tissue.
  std::int64_t layer_of(const Index& tile, const Index& fine) const {
    return number_along(2, tile, fine, 0);
  }
  /// [cm]
  Place position(const Index& tile, const Index& fine, int lane) const;

  /// Where a point lies in its tile.
  struct Point {
    Index fine;
    int lane;
  };
  /// Of the cell in a `lane`.
  Point point_of(int lane, const Index& part) const {
    const std::int64_t x = lane % tile_side * parts_[0] + part[0];
    const std::int64_t y = lane / tile_side * parts_[1] + part[1];
    return {{x / tile_side, y / tile_side, part[2]},
            static_cast<int>(y % tile_side * tile_side + x % tile_side)};
  }
  /// Two parts of a cell along an axis, whose values give that at its centre.
  struct Pair {
    std::array<std::int64_t, 2> parts;
    std::array<float, 2> weights;
  };
  /// Of the cell at `index` on that axis. If the fibres meet an edge obliquely, the voltage
  /// `may_slope` towards it.
  Pair around_centre(int axis, std::int64_t index, bool may_slope) const;

 private:
  /// Counted from the first point of the tissue.
  std::int64_t number_along(int axis, const Index& tile, const Index& fine, int offset) const;

  Grid grid_;
  Index parts_ = {};
  std::vector<LaneRow> cells_;
  /// For each column of fine tiles: the points of a row, by the bits of a row of cells.
  std::vector<std::array<std::uint8_t, 1 << tile_side>> points_in_row_;
};

}  // namespace alternans::ionic
