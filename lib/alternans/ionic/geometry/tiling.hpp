#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/stencil.hpp"
#include "alternans/parallel/grid.hpp"
#include "alternans/parallel/star_forest.hpp"

namespace alternans::ionic {

/// The tiles of a sheet or a slab that one rank stores, as blocks. Those that other ranks copy come
/// first, then the rest of its own, and then its ghosts: the tiles of other ranks that touch them.
class Tiling {
 public:
  /// `owners` are those of deal_tiles().
  Tiling(const Grid& grid, std::span<const int> owners, int rank);

  std::ptrdiff_t shared() const { return shared_; }
  std::ptrdiff_t own() const { return own_; }
  std::ptrdiff_t stored() const { return std::ssize(tiles_); }
  /// Each ghost, with its block on the rank that owns it.
  std::span<const StarForest::Leaf> ghosts() const { return ghosts_; }

  const Index& tile_of(std::ptrdiff_t block) const { return tiles_[block]; }
  /// Of a slot's point, which in the padding lies beyond the grid.
  Index index_of(std::ptrdiff_t slot) const {
    const Index& tile = tiles_[slot / block_cells];
    return {tile[0] * tile_side + slot % tile_side,
            tile[1] * tile_side + slot % block_cells / tile_side, tile[2]};
  }
  /// Nothing unless this rank owns the point.
  std::optional<std::ptrdiff_t> slot_of(const Index& index) const;

  int directions() const { return directions_; }
  /// Of a block, in each direction.
  const std::int32_t* neighbours(std::ptrdiff_t block) const {
    return neighbours_.data() + block * directions_;
  }

 private:
  std::int32_t block_of(const Index& tile) const;

  Box all_;
  int directions_;
  std::vector<Index> tiles_;
  std::vector<std::int32_t> lowest_blocks_;  // of each tile in one layer of the whole grid
  std::vector<std::int32_t> neighbours_;
  std::vector<StarForest::Leaf> ghosts_;
  std::ptrdiff_t shared_ = 0;
  std::ptrdiff_t own_ = 0;
};

}  // namespace alternans::ionic
