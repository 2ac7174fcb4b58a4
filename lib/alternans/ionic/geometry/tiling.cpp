#include "alternans/ionic/geometry/tiling.hpp"

#include <algorithm>

#include "alternans/ionic/geometry/dealing.hpp"

namespace alternans::ionic {

Tiling::Tiling(const Grid& grid, std::span<const int> owners, int rank)
    : all_(tiles_of(grid)),
      owners_(owners.begin(), owners.end()),
      directions_(grid.layers > 1 ? std::ssize(ionic::directions) : directions_in_layer),
      columns_(owners.size()) {
  const Box layer = {{}, {all_.end[0], all_.end[1], 1}};
  const auto touches = [&](const Index& tile, auto passes) {
    bool found = false;
    Box::of(tile).widened({1, 1, 0}).within(layer).each(
        [&](const Index& other) { found = found || passes(owners[layer.offset_of(other)]); });
    return found;
  };
  const auto store = [&](const std::vector<Index>& lowest) {
    const auto count = static_cast<std::int32_t>(lowest.size());
    for (std::int32_t k = 0; k < count; ++k) {
      columns_[layer.offset_of(lowest[k])] = {static_cast<std::int32_t>(stored()) + k, count};
    }
    for (std::int64_t z = 0; z < grid.layers; ++z) {
      for (const Index& tile : lowest) tiles_.push_back({tile[0], tile[1], z});
    }
    return stored();
  };

  // Every rank numbers its shared blocks in this way, so that none need tell the others.
  std::vector<std::int32_t> shared_by(1 + std::ranges::max(owners));
  std::vector<Index> shared, inner, ghosts;
  std::vector<std::int32_t> places_on_owners;
  layer.each([&](const Index& tile) {
    const int owner = owners[layer.offset_of(tile)];
    const bool is_shared = touches(tile, [&](int other) { return other != owner; });
    if (owner == rank) {
      (is_shared ? shared : inner).push_back(tile);
    } else if (is_shared && touches(tile, [&](int other) { return other == rank; })) {
      ghosts.push_back(tile);
      places_on_owners.push_back(shared_by[owner]);
    }
    if (is_shared) ++shared_by[owner];
  });
  shared_ = store(shared);
  own_ = store(inner);
  store(ghosts);
  for (std::ptrdiff_t block = own_; block < stored(); ++block) {
    const std::size_t k = (block - own_) % ghosts.size();
    const int owner = owners[layer.offset_of(ghosts[k])];
    ghosts_.push_back(
        {block, owner, Column{places_on_owners[k], shared_by[owner]}.at(tiles_[block][2])});
  }
  for (const Index& tile : tiles_) {
    for (int k = 0; k < directions_; ++k) {
      neighbours_.push_back(block_of(shifted(tile, ionic::directions[k])));
    }
  }
}

Tiling Tiling::subdivided(const Grid& grid, int parts, int rank) const {
  Box layer = tiles_of(grid);
  layer.end[2] = 1;
  std::vector<int> owners;
  layer.each([&](const Index& tile) {
    owners.push_back(owners_[all_.offset_of({tile[0] / parts, tile[1] / parts, 0})]);
  });
  return {grid, owners, rank};
}

std::int32_t Tiling::block_of(const Index& tile) const {
  if (!all_.holds(tile)) return TileStencil::absent;
  return columns_[all_.offset_of({tile[0], tile[1], 0})].at(tile[2]);
}

std::optional<std::ptrdiff_t> Tiling::slot_of(const Index& index) const {
  const std::ptrdiff_t block = block_of({index[0] / tile_side, index[1] / tile_side, index[2]});
  if (block == TileStencil::absent || block >= own_) return {};
  return block * block_cells + index[1] % tile_side * tile_side + index[0] % tile_side;
}

}  // namespace alternans::ionic
