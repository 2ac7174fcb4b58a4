#pragma once

#include <cstddef>

#include "alternans/ionic/geometry/blocks.hpp"
#include "alternans/parallel/cable.hpp"
#include "alternans/parallel/mesh.hpp"

namespace alternans::ionic {

/// A line of cells, split among ranks in whole blocks, and coupled by the three-point Laplacian.
/// Its ends are mirrors, until those of a ring are joined. Cells are counted from this rank's
/// first.
class CableGeometry {
 public:
  /// Collective.
  CableGeometry(const Communicator& ranks, const Grid& grid);

  const Cable& cable() const { return mesh_.cable(); }
  const Mesh& mesh() const { return mesh_; }
  std::ptrdiff_t cells() const { return cable().local_points(); }
  std::ptrdiff_t blocks() const { return (cells() + block_cells - 1) / block_cells; }
  /// The point of the grid that any cell stands for, also beyond the ends.
  std::int64_t point_of(std::ptrdiff_t cell) const {
    return subdivided(1).image(cable().begin() + cell);
  }
  /// The grid with this many points to each cell, of which the first is the cell's own.
  Grid subdivided(int subdivisions) const {
    const Grid& grid = cable().grid();
    return {grid.points * subdivisions - (is_closed_ ? 0 : subdivisions - 1),
            grid.dx / subdivisions, is_closed_};
  }

  /// Of a ring. Whatever was made for the geometry must then be made again.
  void set_closed(bool is_closed) { is_closed_ = is_closed; }
  bool is_closed() const { return is_closed_; }
  /// Whether this end of the local range is an end of the grid. A rank with no cells has both.
  bool ends_at(Side side) const {
    return cells() == 0 ||
           (side == left ? cable().begin() == 0 : cable().end() == cable().grid().points);
  }
  bool has_seam_at(Side side) const { return is_closed_ && cells() > 0 && ends_at(side); }

  /// Whether a cell lies within `length` [cm] of x = 0.
  bool is_within(std::ptrdiff_t cell, double length) const;
  /// How many of this rank's cells do.
  std::ptrdiff_t cells_within(double length) const;

  void set_diffusion(double coefficient) { coupling_ = coupling_on(cable().grid(), coefficient); }
  /// [1/ms] D / dx^2; 0 in a single cell.
  double coupling() const { return coupling_; }
  static double coupling_on(const Grid& grid, double diffusion) {
    return grid.points > 1 ? diffusion / (grid.dx * grid.dx) : 0;
  }

 private:
  Mesh mesh_;
  double coupling_ = 0;
  bool is_closed_ = false;
};

}  // namespace alternans::ionic
