#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "alternans/ionic/steppers/stepper.hpp"

namespace alternans::ionic {

/// Blocks from `begin` up to `end`, counted from this rank's first.
struct Blocks {
  std::ptrdiff_t begin = 0;
  std::ptrdiff_t end = 0;

  std::ptrdiff_t size() const { return std::max<std::ptrdiff_t>(end - begin, 0); }
  bool empty() const { return end <= begin; }
  bool operator==(const Blocks&) const = default;
};

enum Side { left, right };
/// Whether something holds at each end of a share.
using Ends = std::array<bool, 2>;

/// Rows for each block of a share and its ghosts.
class BlockArray {
 public:
  BlockArray(std::ptrdiff_t blocks, int rows)
      : storage_((blocks + 2 * ghost_blocks) * rows), rows_(rows) {}

  FloatRow* block(std::ptrdiff_t index) { return &storage_[(index + ghost_blocks) * rows_]; }
  /// With one row a block, the cells are contiguous.
  float* cells() { return block(0)->cell; }
  float& at(std::ptrdiff_t cell, int row = 0) {
    return block(cell / block_cells)[row].cell[cell % block_cells];
  }
  float at(std::ptrdiff_t cell, int row = 0) const {
    return storage_[(cell / block_cells + ghost_blocks) * rows_ + row].cell[cell % block_cells];
  }

 private:
  std::vector<FloatRow> storage_;
  int rows_;
};

}  // namespace alternans::ionic
