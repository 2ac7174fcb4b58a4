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
  std::uint16_t cells = 0;                             // a bit for each
};

/// The stencil on a list of tiles, whose values lie in a row each. Before the first row is one of
/// zeros, which stands for any neighbour that is not on the list.
struct TileStencil {
  static constexpr std::int32_t absent = -1;

  int directions = 0;
  const std::int32_t* neighbours = nullptr;     // of each tile, in each direction
  const TileWeights* const* weights = nullptr;  // of each tile
};

/// Widens marks, which are a bit for each cell of a tile, by one cell along an axis.
class Widening {
 public:
  explicit constexpr Widening(int axis)
      : low_(std::array{0x1111U, 0x000FU, 0xFFFFU}[axis]),
        pitch_(std::array<int, 3>{1, tile_side, 0}[axis]) {
    Index up = {};
    up[axis] = 1;
    sides_ = {direction_of(shifted({}, up, -1)), direction_of(up)};
  }

  /// Calls `mark` with the tile and with each of its `neighbours` that the marks reach.
  template <class Mark>
  void spread(std::int32_t tile, unsigned lanes, const std::int32_t* neighbours, Mark mark) const {
    const auto across = (tile_side - 1) * pitch_;
    const unsigned high = low_ << across;
    const auto reach = [&](std::int32_t other, unsigned reached) {
      if (other != TileStencil::absent && reached != 0) mark(other, reached);
    };
    reach(tile, (lanes & ~low_) >> pitch_ | (lanes & ~high) << pitch_);
    reach(neighbours[sides_[0]], (lanes & low_) << across);
    reach(neighbours[sides_[1]], (lanes & high) >> across);
  }

 private:
  unsigned low_;  // the lanes on a tile's lower side
  int pitch_;     // how far apart the lanes of two neighbours are
  std::array<int, 2> sides_ = {};
};

/// The lines through a lattice along which its heat kernels run.
inline constexpr std::array<Index, 9> heat_lines = {{{1, 0, 0},
                                                     {0, 1, 0},
                                                     {1, 1, 0},
                                                     {1, -1, 0},
                                                     {2, 1, 0},
                                                     {2, -1, 0},
                                                     {1, 2, 0},
                                                     {1, -2, 0},
                                                     {0, 0, 1}}};

/// The heat kernel along one of those. In a layer it reaches no further than the next tile.
struct LineHeat {
  static constexpr int reach = tile_side;  // [steps along a line] at most
  /// The tiles that a pass may read: those in the directions of a layer, or else those below and
  /// above by turns, from the nearest on.
  static constexpr int neighbours = 2 * reach;
  static_assert(neighbours == directions_in_layer);

  static constexpr int reach_along(const Index& line) {
    return reach / static_cast<int>(std::max({line[0], line[1], -line[1], line[2]}));
  }

  int line = 0;
  std::array<float, reach + 1> weights = {1};  // from the centre outwards
};

}  // namespace alternans::ionic
