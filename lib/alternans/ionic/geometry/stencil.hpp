#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "alternans/ionic/geometry/blocks.hpp"
#include "alternans/parallel/box.hpp"

namespace alternans::ionic {

/// The neighbours of a point or a tile: across the sides and the diagonals of the grid's squares.
/// A sheet has only the first eight.
inline constexpr std::array<Index, 18> directions = {{{-1, -1, 0},
                                                      {0, -1, 0},
                                                      {1, -1, 0},
                                                      {-1, 0, 0},
                                                      {1, 0, 0},
                                                      {-1, 1, 0},
                                                      {0, 1, 0},
                                                      {1, 1, 0},
                                                      {0, 0, -1},
                                                      {-1, 0, -1},
                                                      {1, 0, -1},
                                                      {0, -1, -1},
                                                      {0, 1, -1},
                                                      {0, 0, 1},
                                                      {-1, 0, 1},
                                                      {1, 0, 1},
                                                      {0, -1, 1},
                                                      {0, 1, 1}}};
inline constexpr int directions_in_layer = 8;

constexpr int direction_of(const Index& offset) {
  return static_cast<int>(std::ranges::find(directions, offset) - directions.begin());
}

/// The stencil of each point of a tile.
struct TileWeights {
  FloatRow is_tissue;  // all of its bits are set in a cell, and none in the padding
  FloatRow centre;     // [1/ms]
  std::array<FloatRow, directions.size()> neighbours;  // [1/ms]
};

/// The stencil on a list of tiles, whose values lie in a row each. Before the first row is one of
/// zeros, which stands for any neighbour that is not on the list.
struct TileStencil {
  static constexpr std::int32_t absent = -1;

  int directions = 0;
  const std::int32_t* neighbours = nullptr;     // of each tile, in each direction
  const TileWeights* const* weights = nullptr;  // of each tile
};

}  // namespace alternans::ionic
