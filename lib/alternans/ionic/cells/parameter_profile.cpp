#include "alternans/ionic/cells/parameter_profile.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::ionic {

double ParameterProfile::at(Place place) const {
  const Index shape = grid.shape();
  std::int64_t cell = 0;
  for (int axis = grid.axes; axis-- > 0;) {
    const auto last = static_cast<double>(shape[axis] - (grid.is_ring ? 0 : 1));
    double& along = place[axis];
    if (along < 0) along = grid.is_ring ? along + last : -along;
    if (along > last) along = std::max(grid.is_ring ? along - last : 2 * last - along, 0.0);
    const std::int64_t cells = (shape[axis] + sub_cells - 1) / sub_cells;
    cell = cell * cells + std::llround(along / sub_cells) % cells;
    along *= grid.dx;
  }
  return variation(nominal, cell, place);
}

// Only sub-cells can hold a sharp edge.
ParameterProfile::Statistics ParameterProfile::around(const Place& place, double width) const {
  return within(place, {width, width, width}, sub_cells > 1 ? 64 : 16);
}

// The samples are a lattice, and no two have the same coordinate along any axis.
ParameterProfile::Statistics ParameterProfile::within(const Place& centre, const Place& sides,
                                                      int samples) const {
  constexpr std::array<int, 3> strides = {1, 27, 19};
  Statistics found;
  for (int k = 0; k < samples; ++k) {
    Place sample = centre;
    for (int axis = 0; axis < grid.axes; ++axis) {
      const int number = (k * strides[axis] + strides[axis] / 2) % samples;
      sample[axis] = centre[axis] + sides[axis] * (number + 0.5) / samples - sides[axis] / 2;
    }
    const double value = at(sample);
    found = {found.mean + value, std::min(found.lowest, value), std::max(found.highest, value)};
  }
  found.mean /= samples;
  return found;
}

// What one half of a measured sub-cell lacks goes to its neighbour on the other side, which is
// alike if an edge runs through that half.
double ParameterProfile::balanced(std::int64_t point) const {
  if (std::ranges::all_of(grid.index_of(point), [&](auto index) { return index % sub_cells == 0; }))
    return at_cell(point);
  Statistics own = around(place_of(point), 1);
  if (!grid.is_cable()) return own.mean;
  for (const int side : {-1, 1}) {
    if ((point + side) % sub_cells != 0) continue;
    const Statistics half = around({static_cast<double>(point) + 1.25 * side}, 0.5);
    own = {own.mean + (half.mean - at_cell(point + side)) / 2, std::min(own.lowest, half.lowest),
           std::max(own.highest, half.highest)};
  }
  return std::clamp(own.mean, own.lowest, own.highest);
}

}  // namespace alternans::ionic
