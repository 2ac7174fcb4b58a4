#pragma once

#include <cstdint>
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

  /// A flag for each stored block, until the next call: whether it lies within `margin` cells of a
  /// rising one. `timer` is the refinement timer of this rank's slots.
  std::span<const std::uint8_t> find(const float* timer, std::ptrdiff_t margin);

 private:
  const SheetGeometry& geometry_;
  const CellCode& code_;
  Patch frame_;
  std::vector<float>
      rising_;  // a whole number for each tile of the frame, with a bit for each cell
  Halo<float> halo_;
  std::vector<std::ptrdiff_t> slots_;
  std::vector<std::uint8_t> flags_;
};

}  // namespace alternans::ionic
