#pragma once

#include <cstddef>

#include "alternans/ionic/geometry/blocks.hpp"
#include "alternans/parallel/cable.hpp"
#include "alternans/parallel/mesh.hpp"

namespace alternans::ionic {

/// A line of cells with mirror ends, split among ranks in whole blocks, and coupled by the
/// three-point Laplacian. Cells are counted from this rank's first.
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
    return cable().grid().mirrored(cable().begin() + cell);
  }
  /// The grid with this many points to each cell, of which the first is the cell's own.
  Grid subdivided(int subdivisions) const {
    return {(cable().grid().points - 1) * subdivisions + 1, cable().grid().dx / subdivisions};
  }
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
};

}  // namespace alternans::ionic
