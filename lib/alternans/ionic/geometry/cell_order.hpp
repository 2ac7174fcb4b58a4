#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "alternans/ionic/geometry/blocks.hpp"

namespace alternans::ionic {

/// Where a rank's cells lie in its blocks. Slots are counted block by block, and cells in the same
/// order. The slots that no cell fills are padding.
class CellOrder {
 public:
  static constexpr std::ptrdiff_t padding = -1;

  /// Of a cable, where a cell's slot has its own number.
  CellOrder(std::ptrdiff_t cells)
      : CellOrder((cells + block_cells - 1) / block_cells,
                  [&](std::ptrdiff_t slot) { return slot < cells; }) {}
  /// The first slot of a block must have a cell.
  template <class Test>
  CellOrder(std::ptrdiff_t blocks, Test has_cell) : latest_cells_(blocks * block_cells) {
    for (std::ptrdiff_t slot = 0; slot < slots(); ++slot) {
      if (has_cell(slot)) {
        const bool follows =
            slot % block_cells != 0 && runs_.back().slot + runs_.back().count == slot;
        if (!follows) runs_.push_back({cells_, slot, 0});
        ++runs_.back().count;
        ++cells_;
      }
      latest_cells_[slot] = static_cast<std::int32_t>(cells_ - 1);
    }
  }

  std::ptrdiff_t cells() const { return cells_; }
  std::ptrdiff_t slots() const { return std::ssize(latest_cells_); }
  std::ptrdiff_t blocks() const { return slots() / block_cells; }

  std::ptrdiff_t slot_of(std::ptrdiff_t cell) const {
    return std::ranges::lower_bound(latest_cells_, cell) - latest_cells_.begin();
  }
  std::ptrdiff_t cell_in(std::ptrdiff_t slot) const {
    return slot > 0 && latest_cells_[slot] == latest_cells_[slot - 1] ? padding
                                                                      : latest_cells_[slot];
  }
  /// Its own cell, or else the last before it.
  std::ptrdiff_t nearest_cell(std::ptrdiff_t slot) const { return latest_cells_[slot]; }

  /// Calls `visit` with the first cell, the first slot and the length of each run within a block.
  template <class Visit>
  void each_run(Visit visit) const {
    for (const auto [cell, slot, count] : runs_) visit(cell, slot, count);
  }
  /// Calls `visit` with each cell and its slot.
  template <class Visit>
  void each_cell(Visit visit) const {
    for (const auto [cell, slot, count] : runs_) {
      for (std::ptrdiff_t k = 0; k < count; ++k) visit(cell + k, slot + k);
    }
  }

 private:
  struct Run {
    std::ptrdiff_t cell;
    std::ptrdiff_t slot;
    std::ptrdiff_t count;
  };

  std::vector<std::int32_t> latest_cells_;  // up to each slot
  std::vector<Run> runs_;
  std::ptrdiff_t cells_ = 0;
};

}  // namespace alternans::ionic
