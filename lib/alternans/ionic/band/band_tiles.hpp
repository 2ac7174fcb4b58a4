#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/ionic/band/fine_lattice.hpp"
#include "alternans/ionic/geometry/tiling.hpp"
#include "alternans/ionic/kernels/arguments.hpp"

namespace alternans::ionic {

/// The tiles of cells that a rank steps as a front, and the ghosts among them.
struct WindowTiles {
  std::span<const std::int32_t> blocks;  // in order
  std::ptrdiff_t shared = 0;             // the first ones, which other ranks may read
  std::ptrdiff_t own = 0;
  TileStencil stencil;
};

/// The fine tiles of the cells that the band covers, in the order of the window's tiles.
class BandTiles {
 public:
  /// A tile of the window in which some cells are covered.
  struct Patch {
    std::int32_t block;
    std::int32_t in_window;
    unsigned covered;      // a bit for each cell
    std::ptrdiff_t table;  // where its entries begin
  };
  /// Fine tiles that follow each other in one layer of points, counted through the tissue.
  struct Run {
    Blocks tiles;
    std::int64_t layer;
  };

  /// `covered` has the bits of each tile of the window. It leaves the tiles' rows to the caller.
  void list(const Tiling& tiling, const WindowTiles& window, std::span<const std::uint16_t> covered,
            const FineLattice& lattice);
  void clear();

  std::span<const Patch> patches() const { return patches_; }
  /// Null if the band has no cell of that tile of the window.
  const Patch* patch_at(std::int32_t in_window) const;
  std::span<FineTile> tiles() { return tiles_; }
  std::span<const FineTile> tiles() const { return tiles_; }
  std::ptrdiff_t shared() const { return shared_; }
  std::ptrdiff_t own() const { return own_; }
  std::span<const Run> runs() const { return runs_; }
  /// The place of a patch's fine tile among the tiles, or `absent`.
  std::int32_t place_of(const Patch& patch, const Index& fine) const {
    return table_[patch.table + (fine[2] * parts_[1] + fine[1]) * parts_[0] + fine[0]];
  }
  /// Of this rank's tiles, for a pass along one of the heat_lines.
  const std::int32_t* neighbours(int line) const {
    return (heat_lines[line][2] == 0 ? beside_ : above_and_below_).data();
  }

 private:
  void add_tiles(const Patch& patch, const Index& tile, const FineLattice& lattice);
  void find_neighbours(const Patch& patch, const TileStencil& stencil);

  Index parts_ = {};
  std::vector<Patch> patches_;
  std::vector<std::int32_t> patch_of_tile_;
  std::vector<std::int32_t> table_;
  std::vector<FineTile> tiles_;
  std::ptrdiff_t shared_ = 0;
  std::ptrdiff_t own_ = 0;
  std::vector<Run> runs_;
  std::vector<std::int32_t> beside_;
  std::vector<std::int32_t> above_and_below_;
  std::vector<std::int32_t> surroundings_;  // scratch: the places in and around a layer of a patch
};

}  // namespace alternans::ionic
