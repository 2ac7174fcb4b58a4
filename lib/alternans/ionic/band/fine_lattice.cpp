#include "alternans/ionic/band/fine_lattice.hpp"

#include <algorithm>

namespace alternans::ionic {

FineLattice::FineLattice(const Grid& grid, const Index& parts)
    : grid_(grid), parts_(parts), points_in_row_(parts[0]) {
  Box{{}, {parts[0], parts[1], 1}}.each([&](const Index& fine) {
    LaneRow& row = cells_.emplace_back();
    for (int lane = 0; lane < block_cells; ++lane) {
      const std::int64_t x = (fine[0] * tile_side + lane % tile_side) / parts[0];
      const std::int64_t y = (fine[1] * tile_side + lane / tile_side) / parts[1];
      row.lane[lane] = static_cast<std::int32_t>(y * tile_side + x);
    }
  });
  for (std::int64_t column = 0; column < parts[0]; ++column) {
    for (unsigned cells = 0; cells < 1 << tile_side; ++cells) {
      for (int lane = 0; lane < tile_side; ++lane) {
        points_in_row_[column][cells] |= (cells >> cells_[column].lane[lane] & 1U) << lane;
      }
    }
  }
}

Place FineLattice::spacing() const {
  Place sides;
  for (int axis = 0; axis < 3; ++axis) sides[axis] = grid_.dx / static_cast<double>(parts_[axis]);
  return sides;
}

unsigned FineLattice::points_of(unsigned cells, const Index& fine) const {
  const LaneRow& first_column = cells_[fine[1] * parts_[0]];
  unsigned points = 0;
  for (int lane = 0; lane < block_cells; lane += tile_side) {
    const unsigned row = cells >> first_column.lane[lane] & ((1U << tile_side) - 1);
    points |= unsigned{points_in_row_[fine[0]][row]} << lane;
  }
  return points;
}

std::int64_t FineLattice::number_along(int axis, const Index& tile, const Index& fine,
                                       int offset) const {
  return (tile[axis] * parts_[axis] + fine[axis]) * (axis < 2 ? tile_side : 1) + offset -
         parts_[axis] / 2;
}

unsigned FineLattice::points_in_tissue(const Index& tile, const Index& fine) const {
  const Index shape = grid_.shape();
  // Of the first four points from the fine tile's corner, each with so many bits.
  const auto along = [&](int axis, int bits) {
    const std::int64_t first = number_along(axis, tile, fine, 0);
    const auto below = [&](std::int64_t number) {
      return (1U << bits * std::clamp<std::int64_t>(number - first, 0, tile_side)) - 1;
    };
    return below(std::max<std::int64_t>((shape[axis] - 1) * parts_[axis], 1)) & ~below(0);
  };
  return (along(2, 1) & 1U) * (along(0, 1) * 0x1111U & along(1, tile_side));
}

unsigned FineLattice::points_at_edge(int axis, const Index& tile, const Index& fine) const {
  unsigned points = 0;
  for (const std::int64_t edge : {std::int64_t{0}, (grid_.shape()[axis] - 1) * parts_[axis] - 1}) {
    const std::int64_t offset = edge - number_along(axis, tile, fine, 0);
    if (offset >= 0 && offset < tile_side)
      points |= axis == 0 ? 0x1111U << offset : 0xFU << offset * tile_side;
  }
  return points;
}

std::int64_t FineLattice::points_in_cell(const Index& cell) const {
  const Index shape = grid_.shape();
  std::int64_t count = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const bool is_halved = cell[axis] == 0 || cell[axis] + 1 == shape[axis];
    count *= is_halved ? (parts_[axis] + 1) / 2 : parts_[axis];
  }
  return count;
}

Place FineLattice::position(const Index& tile, const Index& fine, int lane) const {
  const std::array<int, 3> offsets = {lane % int{tile_side}, lane / int{tile_side}, 0};
  Place place = spacing();
  for (int axis = 0; axis < 3; ++axis) {
    const auto number = static_cast<double>(number_along(axis, tile, fine, offsets[axis]));
    place[axis] *= parts_[axis] > 1 ? number + 0.5 : 0;
  }
  return place;
}

FineLattice::Pair FineLattice::around_centre(int axis, std::int64_t index, bool may_slope) const {
  const std::int64_t half = parts_[axis] / 2;
  if (index > 0 && index + 1 < grid_.shape()[axis]) return {{half - 1, half}, {0.5, 0.5}};
  const std::int64_t nearest = index == 0 ? half : half - 1;
  if (!may_slope || half < 2) return {{nearest, nearest}, {1, 0}};
  return {{nearest, nearest + (index == 0 ? 1 : -1)}, {1.5, -0.5}};
}

}  // namespace alternans::ionic
