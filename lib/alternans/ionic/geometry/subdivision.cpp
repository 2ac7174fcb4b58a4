#include "alternans/ionic/geometry/subdivision.hpp"

#include <cmath>

namespace alternans::ionic {
namespace {

/// A box with `count` along each axis on which the grid has more than one point.
Box along_axes(const Grid& grid, std::int64_t count) {
  Box box = {{}, grid.shape()};
  for (std::int64_t& end : box.end) end = end > 1 ? count : 1;
  return box;
}

}  // namespace

Subdivision::Subdivision(const Geometry& cells, const Geometry& divided, int parts)
    : divided_(divided), cells_(cells.cells()), parts_(parts) {
  const Grid& grid = divided.grid();
  along_axes(cells.grid(), parts).each([&](const Index& part) {
    cells.order().each_cell([&](std::ptrdiff_t /*cell*/, std::ptrdiff_t slot) {
      const Index index = shifted(part, cells.grid().index_of(cells.point_in(slot)), parts);
      const std::optional<std::ptrdiff_t> found =
          grid.box().holds(index) ? divided.cell_of(grid.point_at(index)) : std::nullopt;
      sub_cells_.push_back(static_cast<std::int32_t>(found.value_or(CellOrder::padding)));
    });
    ++parts_in_cell_;
  });
  each(0, [&](std::ptrdiff_t /*cell*/, std::ptrdiff_t sub_cell) {
    slots_.push_back(static_cast<std::int32_t>(divided.order().slot_of(sub_cell)));
  });
}

std::vector<double> Subdivision::part_of(std::span<const double> values, int part) const {
  std::vector<double> picked(cells_, undefined);
  each(part,
       [&](std::ptrdiff_t cell, std::ptrdiff_t sub_cell) { picked[cell] = values[sub_cell]; });
  return picked;
}

void Subdivision::take_from(const Subdivision& other, State& state) const {
  const Domain& from = other.divided_.domain();
  const Index shape = from.grid().shape();
  const Box corners = along_axes(divided_.grid(), 2);
  const std::ptrdiff_t count = corners.size();
  std::vector<StarForest::Leaf> leaves;
  std::vector<Place> weights;
  divided_.order().each_cell([&](std::ptrdiff_t /*cell*/, std::ptrdiff_t slot) {
    const Index index = divided_.grid().index_of(divided_.point_in(slot));
    Place& beyond = weights.emplace_back();
    corners.each([&](Index old) {
      for (int axis = 0; axis < 3; ++axis) {
        beyond[axis] = static_cast<double>(index[axis] * other.parts_ % parts_) / parts_;
        old[axis] += index[axis] * other.parts_ / parts_;
        if (old[axis] == shape[axis]) old[axis] = divided_.is_closed() ? 0 : shape[axis] - 1;
      }
      const int owner = from.owner_of(old);
      leaves.push_back({std::ssize(leaves), owner, from.box_of(owner).offset_of(old)});
    });
  });
  const StarForest forest(from.ranks(), from.local_points(), leaves);
  std::vector<double> around(leaves.size());
  for (auto& [name, values] : state.fields) {
    forest.copy_to_leaves(MPI_DOUBLE, other.divided_.to_domain(std::move(values)).data(),
                          around.data());
    values.assign(weights.size(), 0);
    for (std::ptrdiff_t cell = 0; cell < std::ssize(weights); ++cell) {
      double* const own = &around[cell * count];
      for (std::ptrdiff_t axis = 0, left = count; left > 1; ++axis) {
        if (corners.end[axis] == 1) continue;
        left /= 2;
        for (std::ptrdiff_t k = 0; k < left; ++k)
          own[k] = std::lerp(own[2 * k], own[2 * k + 1], weights[cell][axis]);
      }
      values[cell] = own[0];
    }
  }
}

}  // namespace alternans::ionic
