#include "alternans/ionic/band/edge_links.hpp"

namespace alternans::ionic {

void EdgeLinks::list(const BandTiles& band, const Tiling& tiling, const FineLattice& lattice,
                     const HeatPasses& passes) {
  links_.clear();
  for (const BandTiles::Patch& patch : band.patches()) {
    if (passes.linked_passes == 0 || patch.block >= tiling.own()) break;
    const Index& tile = tiling.tile_of(patch.block);
    for (const int axis : {0, 1}) {
      if (!lattice.is_at_edge(1 - axis, tile)) continue;
      lattice.box().each([&](const Index& fine) {
        const std::int32_t place = band.place_of(patch, fine);
        if (place == TileStencil::absent) return;
        const std::int64_t layer = passes.is_layered() ? lattice.layer_of(tile, fine) : 0;
        each_bit(
            band.tiles()[place].points & lattice.points_at_edge(1 - axis, tile, fine),
            [&](int lane) { link(band, place, lane, axis, passes.edge_weights[layer][axis]); });
      });
    }
  }
}

void EdgeLinks::link(const BandTiles& band, std::int32_t place, int lane, int axis, float weight) {
  const auto slot_of = [](std::int32_t tile, int in_tile) {
    return tile * std::int32_t{block_cells} + in_tile;
  };
  const int pitch = axis == 0 ? 1 : int{tile_side};
  const int along = lane / pitch % int{tile_side};
  for (const int side : {-1, 1}) {
    Index direction = {};
    direction[axis] = floor_divide(along + side, tile_side);
    const std::int32_t tile =
        direction[axis] == 0
            ? place
            : band.neighbours(0)[place * LineHeat::neighbours + direction_of(direction)];
    const auto other = static_cast<int>(lane + (side - direction[axis] * tile_side) * pitch);
    if (tile != TileStencil::absent && (band.tiles()[tile].points >> other & 1U) != 0)
      links_.push_back({slot_of(place, lane), slot_of(tile, other), weight});
  }
}

}  // namespace alternans::ionic
