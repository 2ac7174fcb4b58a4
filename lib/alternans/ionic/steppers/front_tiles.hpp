#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/ionic/geometry/sheet_geometry.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::ionic {

/// Finds a sheet's wavefronts: the tiles near cells that are rising. Only a rank with cells makes
/// one, and its calls are collective among those.
class FrontTileFinder {
 public:
  FrontTileFinder(const SheetGeometry& geometry, const CellCode& code);

  /// The tiles within `margin` cells of a rising one are to be fronts.
  void prepare(std::ptrdiff_t margin);
  /// [cells] How far from this rank's patch the others read it.
  std::ptrdiff_t depth() const {
    return margin_ + std::max(SheetGeometry::ghost_depth, tile_columns);
  }
  /// Takes these blocks' part of the refinement `timer` of each slot.
  void take(const float* timer, const Blocks& blocks);
  /// Once the blocks within depth() of another rank have been taken.
  void send() { halo_->start(rising_.data()); }
  /// A flag for each stored block, once all blocks have been taken and sent. Those beyond the
  /// ghosts are 0.
  std::span<std::uint8_t> find();

 private:
  const SheetGeometry& geometry_;
  const CellCode& code_;
  Patch frame_;
  std::vector<float>
      rising_;  // a whole number for each tile of the frame, with a bit for each cell
  std::vector<std::ptrdiff_t> places_;  // of each of this rank's blocks there
  std::ptrdiff_t margin_ = 0;
  std::map<std::ptrdiff_t, Halo<float>> halos_;  // by the margin
  Halo<float>* halo_ = nullptr;
  std::vector<std::ptrdiff_t> slots_;
  std::vector<std::uint8_t> flags_;
};

}  // namespace alternans::ionic
