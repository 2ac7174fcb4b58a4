#include "alternans/ionic/band/band_tiles.hpp"

#include <algorithm>

namespace alternans::ionic {

void BandTiles::clear() {
  patches_.clear();
  table_.clear();
  tiles_.clear();
  runs_.clear();
  shared_ = own_ = 0;
}

void BandTiles::list(const Tiling& tiling, const WindowTiles& window,
                     std::span<const std::uint16_t> covered, const FineLattice& lattice) {
  clear();
  parts_ = lattice.parts();
  patch_of_tile_.assign(covered.size(), TileStencil::absent);
  for (std::int32_t place = 0; place < std::ssize(covered); ++place) {
    if (covered[place] == 0) continue;
    patch_of_tile_[place] = static_cast<std::int32_t>(patches_.size());
    patches_.push_back({window.blocks[place], place, covered[place], std::ssize(table_)});
    add_tiles(patches_.back(), tiling.tile_of(window.blocks[place]), lattice);
    if (place < window.shared) shared_ = std::ssize(tiles_);
    if (place < window.own) own_ = std::ssize(tiles_);
  }
  beside_.resize(own_ * LineHeat::neighbours);
  above_and_below_.resize(parts_[2] > 1 ? own_ * LineHeat::neighbours : 0);
  for (const Patch& patch : patches_) {
    if (patch.in_window < window.own) find_neighbours(patch, window.stencil);
  }
}

const BandTiles::Patch* BandTiles::patch_at(std::int32_t in_window) const {
  const std::int32_t patch = in_window < 0 ? TileStencil::absent : patch_of_tile_[in_window];
  return patch < 0 ? nullptr : &patches_[patch];
}

void BandTiles::add_tiles(const Patch& patch, const Index& tile, const FineLattice& lattice) {
  table_.resize(table_.size() + lattice.box().size(), TileStencil::absent);
  std::int32_t* entry = &table_[patch.table];
  for (std::int64_t z = 0; z < parts_[2]; ++z) {
    const std::ptrdiff_t first = std::ssize(tiles_);
    std::int32_t pattern = 0;
    Box{{0, 0, z}, {parts_[0], parts_[1], z + 1}}.each([&](const Index& fine) {
      unsigned points = lattice.points_of(patch.covered, fine);
      if (points != 0) points &= lattice.points_in_tissue(tile, fine);
      if (points != 0) {
        *entry = static_cast<std::int32_t>(tiles_.size());
        tiles_.push_back({0, patch.in_window, pattern, points});
      }
      ++entry;
      ++pattern;
    });
    if (first < std::ssize(tiles_))
      runs_.push_back({{first, std::ssize(tiles_)}, lattice.layer_of(tile, {0, 0, z})});
  }
}

void BandTiles::find_neighbours(const Patch& patch, const TileStencil& stencil) {
  const auto next_to = [&](std::int32_t in_window, int direction) {
    return in_window < 0
               ? in_window
               : stencil.neighbours[std::ptrdiff_t{in_window} * stencil.directions + direction];
  };
  const std::int64_t columns = parts_[0];
  const std::int64_t rows = parts_[1];
  const std::int64_t layers = parts_[2];
  const Box around = {{-1, -1, 0}, {columns + 1, rows + 1, 1}};
  std::array<std::ptrdiff_t, directions_in_layer> offsets;
  for (int k = 0; k < directions_in_layer; ++k)
    offsets[k] = around.offset_of(directions[k]) - around.offset_of({});

  for (std::int64_t z = 0; z < layers; ++z) {
    surroundings_.assign(around.size(), TileStencil::absent);
    const auto copy_from = [&](const Patch* other, const Index& side) {
      if (other == nullptr) return;
      const Index corner = {side[0] * columns, side[1] * rows, 0};
      Box{corner, shifted(corner, {columns, rows, 1})}.within(around).each([&](const Index& at) {
        surroundings_[around.offset_of(at)] =
            place_of(*other, {at[0] - corner[0], at[1] - corner[1], z});
      });
    };
    copy_from(&patch, {});
    for (int k = 0; k < directions_in_layer; ++k)
      copy_from(patch_at(next_to(patch.in_window, k)), directions[k]);

    // The layers of the table that lie below this one and above it, from the nearest on.
    std::array<const std::int32_t*, LineHeat::neighbours> stacked = {};
    for (int k = 0; layers > 1 && k < LineHeat::neighbours; ++k) {
      const int side = k % 2 == 0 ? -1 : 1;
      std::int64_t layer = z + std::int64_t{side} * (k / 2 + 1);
      std::int32_t in_window = patch.in_window;
      for (; layer < 0 || layer >= layers; layer -= side * layers)
        in_window = next_to(in_window, direction_of({0, 0, side}));
      if (const Patch* other = patch_at(in_window))
        stacked[k] = &table_[other->table + layer * rows * columns];
    }

    Box{{}, {columns, rows, 1}}.each([&](const Index& at) {
      const std::int32_t* const here = &surroundings_[around.offset_of(at)];
      if (*here == TileStencil::absent) return;
      const std::ptrdiff_t first = std::ptrdiff_t{*here} * LineHeat::neighbours;
      for (int k = 0; k < directions_in_layer; ++k) beside_[first + k] = here[offsets[k]];
      for (int k = 0; layers > 1 && k < LineHeat::neighbours; ++k) {
        above_and_below_[first + k] =
            stacked[k] != nullptr ? stacked[k][at[1] * columns + at[0]] : TileStencil::absent;
      }
    });
  }
}

}  // namespace alternans::ionic
