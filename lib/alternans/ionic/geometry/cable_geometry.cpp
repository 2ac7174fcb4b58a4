#include "alternans/ionic/geometry/cable_geometry.hpp"

namespace alternans::ionic {
namespace {

/// Every local range but the last must hold its neighbour's ghosts. Longer ones can be more even.
std::int64_t unit_of_decomposition(const Grid& grid, const Communicator& ranks) {
  constexpr std::int64_t shortest = ghost_blocks * block_cells;
  return grid.points >= shortest * ranks.size() ? block_cells : shortest;
}

}  // namespace

CableGeometry::CableGeometry(const Communicator& ranks, const Grid& grid)
    : mesh_(Cable(ranks, grid, unit_of_decomposition(grid, ranks))) {}

bool CableGeometry::is_within(std::ptrdiff_t cell, double length) const {
  // 5 * 0.02 counts as 0.1, whichever way it is rounded.
  return cable().grid().x(point_of(cell)) <= length + 1e-9 * cable().grid().dx;
}

std::ptrdiff_t CableGeometry::cells_within(double length) const {
  std::ptrdiff_t count = 0;
  while (count < cells() && is_within(count, length)) ++count;
  return count;
}

}  // namespace alternans::ionic
