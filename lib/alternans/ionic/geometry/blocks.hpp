#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "alternans/parallel/large_vector.hpp"

namespace alternans::ionic {

/// Cells are stored, and steps are chosen, in blocks of this many, on every instruction set.
inline constexpr std::ptrdiff_t block_cells = 16;
/// The blocks of a sheet or a slab are square tiles with this many cells to a side.
inline constexpr std::ptrdiff_t tile_side = 4;
/// The blocks on each side of a cable's local range that a rank may copy from its neighbours.
inline constexpr std::ptrdiff_t ghost_blocks = 4;

/// One quantity over one block.
struct alignas(64) FloatRow {
  float cell[block_cells];
};

/// For each slot of one block, a lane of another.
struct alignas(64) LaneRow {
  std::int32_t lane[block_cells];
};

/// Makes `rows` at least `count` long, and never empty.
inline FloatRow* with_room(LargeVector<FloatRow>& rows, std::ptrdiff_t count) {
  rows.resize(std::max(std::ssize(rows), count + 1));
  return rows.data();
}

/// Calls `visit` with each lane that has a bit.
template <class Visit>
void each_bit(unsigned lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(std::countr_zero(lanes));
}

/// Sets a row to 1 in the lanes that have a bit, and to 0 in the others.
inline void set_lanes(unsigned lanes, float* row) {
  constexpr std::array<unsigned, block_cells> bits = [] {
    std::array<unsigned, block_cells> all = {};
    for (int lane = 0; lane < block_cells; ++lane) all[lane] = 1U << lane;
    return all;
  }();
  for (int lane = 0; lane < block_cells; ++lane) row[lane] = (lanes & bits[lane]) != 0 ? 1 : 0;
}

/// Blocks from `begin` up to `end`, counted from this rank's first.
struct Blocks {
  std::ptrdiff_t begin = 0;
  std::ptrdiff_t end = 0;

  std::ptrdiff_t size() const { return std::max<std::ptrdiff_t>(end - begin, 0); }
  bool empty() const { return end <= begin; }
  Blocks within(const Blocks& other) const {
    return {std::max(begin, other.begin), std::min(end, other.end)};
  }
  bool operator==(const Blocks&) const = default;
};

/// The quotient, rounded down also where `index` is negative.
constexpr std::ptrdiff_t floor_divide(std::ptrdiff_t index, std::ptrdiff_t divisor) {
  return (index - (index < 0 ? divisor - 1 : 0)) / divisor;
}

enum Side { left, right };
/// Whether something holds at each end of a local range.
using Ends = std::array<bool, 2>;

/// Rows for each block of a local range and its ghosts.
class BlockArray {
 public:
  BlockArray(std::ptrdiff_t blocks, int rows)
      : storage_((blocks + 2 * ghost_blocks) * rows), rows_(rows) {}

  FloatRow* block(std::ptrdiff_t index) { return &storage_[(index + ghost_blocks) * rows_]; }
  const FloatRow* block(std::ptrdiff_t index) const {
    return &storage_[(index + ghost_blocks) * rows_];
  }
  /// With one row a block, the cells are contiguous.
  float* cells() { return block(0)->cell; }
  float& at(std::ptrdiff_t cell, int row) {
    return block(cell / block_cells)[row].cell[cell % block_cells];
  }
  float at(std::ptrdiff_t cell, int row) const {
    return block(cell / block_cells)[row].cell[cell % block_cells];
  }

 private:
  LargeVector<FloatRow> storage_;
  int rows_;
};

}  // namespace alternans::ionic
