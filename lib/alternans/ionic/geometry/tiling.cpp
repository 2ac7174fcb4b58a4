#include "alternans/ionic/geometry/tiling.hpp"

#include <algorithm>

#include "alternans/ionic/geometry/dealing.hpp"

namespace alternans::ionic {

Tiling::Tiling(const Grid& grid, std::span<const int> owners, int rank)
    : all_(tiles_of(grid)),
      directions_(grid.layers > 1 ? std::ssize(ionic::directions) : directions_in_layer),
      lowest_blocks_(owners.size(), TileStencil::absent) {
  const Box layer = {{}, {all_.end[0], all_.end[1], 1}};
  const auto touches = [&](const Index& tile, auto passes) {
    bool found = false;
    Box::of(tile).widened({1, 1, 0}).within(layer).each([&](const Index& other) {
      found = found || passes(owners[layer.offset_of(other)]);
    });
    return found;
  };
  const auto store = [&](const Index& tile) {
    lowest_blocks_[layer.offset_of(tile)] = static_cast<std::int32_t>(stored());
    for (std::int64_t z = 0; z < grid.layers; ++z) tiles_.push_back({tile[0], tile[1], z});
  };

  // Every rank numbers its blocks in this way, so that none need tell the others.
  std::vector<std::int64_t> counts(1 + std::ranges::max(owners));
  std::vector<std::pair<Index, StarForest::Leaf>> ghosts;
  for (const bool is_shared : {true, false}) {
    shared_ = stored();
    layer.each([&](const Index& tile) {
      const int owner = owners[layer.offset_of(tile)];
      if (touches(tile, [&](int other) { return other != owner; }) != is_shared) return;
      if (owner == rank) {
        store(tile);
      } else if (is_shared && touches(tile, [&](int other) { return other == rank; })) {
        ghosts.push_back({tile, {0, owner, counts[owner]}});
      }
      counts[owner] += grid.layers;
    });
  }
  own_ = stored();
  for (const auto& [tile, lowest] : ghosts) {
    for (std::int64_t z = 0; z < grid.layers; ++z) {
      ghosts_.push_back({stored() + z, lowest.rank, lowest.entry + z});
    }
    store(tile);
  }
  for (const Index& tile : tiles_) {
    for (int k = 0; k < directions_; ++k) {
      neighbours_.push_back(block_of(shifted(tile, ionic::directions[k])));
    }
  }
}

std::int32_t Tiling::block_of(const Index& tile) const {
  if (!all_.holds(tile)) return TileStencil::absent;
  const std::int32_t lowest = lowest_blocks_[all_.offset_of({tile[0], tile[1], 0})];
  return lowest == TileStencil::absent ? lowest : lowest + static_cast<std::int32_t>(tile[2]);
}

std::optional<std::ptrdiff_t> Tiling::slot_of(const Index& index) const {
  const std::ptrdiff_t block = block_of({index[0] / tile_side, index[1] / tile_side, index[2]});
  if (block == TileStencil::absent || block >= own_) return {};
  return block * block_cells + index[1] % tile_side * tile_side + index[0] % tile_side;
}

}  // namespace alternans::ionic
