#include "alternans/ionic/geometry/ghosts.hpp"

#include <algorithm>

namespace alternans::ionic {

Ghosts::Ghosts(const Geometry& geometry, int rows, int arrays, std::ptrdiff_t apart)
    : cells_(geometry.cells()),
      blocks_(geometry.blocks()),
      rows_(rows),
      arrays_(arrays),
      apart_(apart),
      edge_values_(arrays * width),
      cable_ends_{geometry.ends_at(left), geometry.ends_at(right)},
      edges_(4 * edge_values_),
      edge_halo_(make_edge_halo(geometry.owners())),
      seam_(geometry) {
  if (blocks_ == 0) return;
  block_halos_ = BoundaryHalos(geometry.owners(), width * rows_);
  if (!geometry.is_closed()) find_mirrors(geometry);
}

// The array holds the left and the right edge of each rank in turn.
Halo<float> Ghosts::make_edge_halo(const Communicator& ranks) const {
  const auto begin_of = [&](int rank) { return 2 * edge_values_ * rank; };
  return Halo<float>::of_range(
      ranks, begin_of, begin_of(ranks.rank()) - (cable_ends_[left] ? 0 : edge_values_),
      begin_of(ranks.rank() + 1) + (cable_ends_[right] ? 0 : edge_values_));
}

void Ghosts::find_mirrors(const Geometry& cable) {
  // The outermost block is never read: it only holds what the others may mirror.
  constexpr std::ptrdiff_t read = width - block_cells;
  for (std::ptrdiff_t cell = -read; cell < blocks_ * block_cells + read; ++cell) {
    const std::int64_t point = cable.first_point() + cell;
    if (point >= 0 && point < cable.grid().points) continue;
    mirrors_[point < 0 ? left : right].push_back(
        {static_cast<std::int32_t>(cell),
         static_cast<std::int32_t>(cable.grid().mirrored(point) - cable.first_point())});
  }
}

void Ghosts::send_cells(const float* first) {
  const std::array<std::ptrdiff_t, 2> inside = {0, blocks_ * block_cells - width};
  for (const Side side : {left, right}) {
    if (cable_ends_[side]) continue;
    for (int k = 0; k < arrays_; ++k)
      std::copy_n(first + k * apart_ + inside[side], width, sent(side) + k * width);
  }
  edge_halo_.start(sent(left));
}

void Ghosts::receive_cells(float* first) {
  edge_halo_.finish();
  const std::array<std::ptrdiff_t, 2> outside = {-width, blocks_ * block_cells};
  for (const Side side : {left, right}) {
    if (cable_ends_[side]) continue;
    for (int k = 0; k < arrays_; ++k)
      std::copy_n(received(side) + k * width, width, first + k * apart_ + outside[side]);
  }
}

void Ghosts::complete_cells(float* first, Ends wanted) {
  if (seam_.lies_at_any(wanted)) {
    seam_.copy_across(
        cells_, width, arrays_,
        [&](std::ptrdiff_t cell, int k) { return first[k * apart_ + cell]; },
        [&](std::ptrdiff_t cell, int k, float value) { first[k * apart_ + cell] = value; });
  }
  for (const Side side : {left, right}) {
    if (!wanted[side]) continue;
    for (int k = 0; k < arrays_; ++k) {
      float* const array = first + k * apart_;
      for (const auto [to, from] : mirrors_[side]) array[to] = array[from];
    }
  }
}

void Ghosts::fill_blocks(FloatRow* state, Ends wanted) {
  block_halos_.exchange({state->cell, state[(blocks_ - ghost_blocks) * rows_].cell}, wanted);

  FloatRow* const origin = state - ghost_blocks * rows_;
  const auto first_row = [&](std::ptrdiff_t cell) {
    const auto shifted = static_cast<std::size_t>(cell + width);
    return origin[shifted / block_cells * rows_].cell + shifted % block_cells;
  };
  if (seam_.lies_at_any(wanted)) {
    seam_.copy_across(
        cells_, width - block_cells, rows_,
        [&](std::ptrdiff_t cell, int row) { return first_row(cell)[row * block_cells]; },
        [&](std::ptrdiff_t cell, int row, float value) {
          first_row(cell)[row * block_cells] = value;
        });
  }
  for (const Side side : {left, right}) {
    if (!wanted[side]) continue;
    for (const auto [to, from] : mirrors_[side]) {
      float* target = first_row(to);
      const float* source = first_row(from);
      for (int row = 0; row < rows_; ++row) target[row * block_cells] = source[row * block_cells];
    }
  }
}

}  // namespace alternans::ionic
