#pragma once

#include <algorithm>
#include <cstddef>

#include "alternans/ionic/geometry/blocks.hpp"

namespace alternans::ionic {

/// Where a rank's cells lie in its blocks. Cells are counted row by row, and slots block by block.
/// The slots that no cell fills are padding. On a cable, a cell's slot has its own number.
class CellOrder {
 public:
  static constexpr std::ptrdiff_t padding = -1;

  /// Of a cable.
  CellOrder(std::ptrdiff_t cells) : CellOrder(cells, 1, block_cells) {}
  /// A block is `width` cells wide.
  CellOrder(std::ptrdiff_t columns, std::ptrdiff_t rows, std::ptrdiff_t width)
      : columns_(columns),
        rows_(rows),
        width_(width),
        height_(block_cells / width),
        across_((columns + width - 1) / width) {}

  bool is_line() const { return height_ == 1; }
  std::ptrdiff_t cells() const { return columns_ * rows_; }
  std::ptrdiff_t blocks() const { return across_ * ((rows_ + height_ - 1) / height_); }
  std::ptrdiff_t slots() const { return blocks() * block_cells; }

  std::ptrdiff_t slot_of(std::ptrdiff_t cell) const {
    return slot_at(cell % columns_, cell / columns_);
  }
  std::ptrdiff_t cell_in(std::ptrdiff_t slot) const {
    return column_of(slot) < columns_ && row_of(slot) < rows_ ? nearest_cell(slot) : padding;
  }
  std::ptrdiff_t nearest_cell(std::ptrdiff_t slot) const {
    return std::min(row_of(slot), rows_ - 1) * columns_ + std::min(column_of(slot), columns_ - 1);
  }

  /// Calls `visit` with the first cell, the first slot and the length of each row of each block.
  template <class Visit>
  void each_run(Visit visit) const {
    for (std::ptrdiff_t row = 0; row < rows_; ++row) {
      std::ptrdiff_t slot = slot_at(0, row);
      for (std::ptrdiff_t column = 0; column < columns_; column += width_, slot += block_cells) {
        visit(row * columns_ + column, slot, std::min(width_, columns_ - column));
      }
    }
  }
  /// Calls `visit` with each cell and its slot.
  template <class Visit>
  void each_cell(Visit visit) const {
    each_run([&](std::ptrdiff_t cell, std::ptrdiff_t slot, std::ptrdiff_t count) {
      for (std::ptrdiff_t k = 0; k < count; ++k) visit(cell + k, slot + k);
    });
  }

 private:
  std::ptrdiff_t slot_at(std::ptrdiff_t column, std::ptrdiff_t row) const {
    return (row / height_ * across_ + column / width_) * block_cells + row % height_ * width_ +
           column % width_;
  }
  std::ptrdiff_t column_of(std::ptrdiff_t slot) const {
    return slot / block_cells % across_ * width_ + slot % width_;
  }
  std::ptrdiff_t row_of(std::ptrdiff_t slot) const {
    return slot / block_cells / across_ * height_ + slot % block_cells / width_;
  }

  std::ptrdiff_t columns_;
  std::ptrdiff_t rows_;
  std::ptrdiff_t width_;
  std::ptrdiff_t height_;
  std::ptrdiff_t across_;
};

}  // namespace alternans::ionic
