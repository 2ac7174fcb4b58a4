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
/// Each of the three goes layer by layer.
class Tiling {
 public:
  /// `owners` are those of deal_tiles().
  Tiling(const Grid& grid, std::span<const int> owners, int rank);
  /// That of a `grid` with so many points to each of this one's, which go to the same ranks.
  Tiling subdivided(const Grid& grid, int parts, int rank) const;

  std::ptrdiff_t shared() const { return shared_; }
  std::ptrdiff_t own() const { return own_; }
  std::ptrdiff_t stored() const { return std::ssize(tiles_); }
  /// How many passes of the stencil a rank takes on its ghosts too, between two exchanges. In a
  /// deep slab none repay their work, since there a pass takes longer than a message.
  std::ptrdiff_t passes_on_ghosts() const { return all_.end[2] < 6 ? tile_side - 1 : 0; }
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
  /// The blocks of the tiles that lie one above the other.
  struct Column {
    std::int32_t lowest = TileStencil::absent;
    std::int32_t stride = 0;

    std::int32_t at(std::int64_t layer) const {
      return lowest + static_cast<std::int32_t>(layer) * stride;
    }
  };

  std::int32_t block_of(const Index& tile) const;

  Box all_;
  std::vector<int> owners_;
  int directions_;
  std::vector<Index> tiles_;
  std::vector<Column> columns_;  // of each tile in one layer of the whole grid
  std::vector<std::int32_t> neighbours_;
  std::vector<StarForest::Leaf> ghosts_;
  std::ptrdiff_t shared_ = 0;
  std::ptrdiff_t own_ = 0;
};

}  // namespace alternans::ionic
