#pragma once

#include <vector>

#include "alternans/ionic/geometry/geometry.hpp"

namespace alternans::ionic {

constexpr std::int64_t divided_up(std::int64_t whole, std::int64_t part) {
  return (whole + part - 1) / part;
}

/// A rectangle of cells with sealed edges, coupled by nine points. Its blocks are tiles. Those of a
/// rank come first, row by row, and copies of others follow: its ghosts, and what it may borrow.
class SheetGeometry final : public Geometry {
 public:
  /// [cells] The ghosts are at least this deep, which is the reach of a Runge-Kutta step.
  static constexpr std::ptrdiff_t ghost_depth = 4;
  /// [cells] No step reads further beyond a rank's patch.
  static constexpr std::ptrdiff_t deepest_halo = 16;

  struct Tile {
    std::int64_t column;
    std::int64_t row;
  };

  /// Collective. `paced` is where the waves start.
  SheetGeometry(const Communicator& ranks, const Grid& grid, const Region& paced = {});

  /// In tiles, and in points.
  const Partition& tile_partition() const { return tile_partition_; }
  Partition point_partition() const;
  Patch tiles_of(int rank) const { return tile_partition_.patch_of(rank); }
  Patch own_tiles() const { return tiles_of(domain().ranks().rank()); }
  Patch with_ghosts(const Patch& tiles) const;
  /// The rank above or below with which this one shares its fronts, or else itself.
  int partner() const { return partner_of(domain().ranks().rank()); }
  /// Those of a rank's tiles that are ghosts of no rank but its partner.
  Patch lendable_tiles(int rank) const;
  /// All that this rank has room for.
  const Patch& stored_tiles() const { return stored_; }

  Tile tile_of(std::ptrdiff_t block) const { return tiles_[block]; }
  std::ptrdiff_t block_of(std::int64_t column, std::int64_t row) const {
    return blocks_[stored_.index_of(column, row)];
  }
  Blocks stored_blocks() const override { return {0, std::ssize(tiles_)}; }
  std::int64_t point_of(std::ptrdiff_t slot) const override;

  void set_diffusion(const Parameters& parameters) override;
  /// Those of a point, if the voltage beyond the edges counts as 0, and then that of the point
  /// itself. All are 0 in the padding.
  std::array<float, StencilWeights::count> weights_at(std::int64_t column, std::int64_t row) const;

 private:
  SheetGeometry(const Communicator& ranks, const Grid& grid, Partition tiles);
  int partner_of(int rank) const;

  Partition tile_partition_;
  Patch stored_;
  std::vector<Tile> tiles_;             // by block
  std::vector<std::ptrdiff_t> blocks_;  // by place in `stored_`
  NinePoints weights_;
};

/// Cuts a sheet's tiles so that the largest patch, with its ghosts, is as small as it can be. If a
/// `paced` strip makes plane waves, it also keeps each patch's part of their fronts short.
Partition partition_tiles(const Grid& grid, int ranks, const Region& paced = {});

}  // namespace alternans::ionic
