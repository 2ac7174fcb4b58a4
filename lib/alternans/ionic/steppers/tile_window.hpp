#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "alternans/ionic/band/fine_band.hpp"
#include "alternans/ionic/geometry/tile_diffusion.hpp"
#include "alternans/ionic/steppers/block_stepper.hpp"

namespace alternans::ionic {

/// Takes the present long step of the fronts of a sheet or a slab in short ones. All their tiles
/// make one window. A rank steps its part and the ghosts around that, and so computes what a single
/// rank would.
class TileWindow {
 public:
  /// Collective. It calls `work` while it waits for another rank, until that returns false. The
  /// `band` is null if the fronts are on the grid.
  TileWindow(BlockStepper& stepper, const TileDiffusion& whole, FineBand* band,
             std::function<bool()> work);

  /// The stored `blocks` that hold fronts, in order, once the diffusion has found its terms.
  void step(std::span<const std::int32_t> blocks);

 private:
  /// Arrays with a row for each tile of the window, in each plane.
  enum Array { voltage, diffusion, inflow, outer_weight, arrays };

  float* array(Array which) { return arrays_[apart_ * row_.planes * which + 1].cell; }
  void list(std::span<const std::int32_t> blocks);
  void find_inflow();
  void find_diffusion(bool awaits_ghosts);
  bool steps_ghosts() const { return tiling_.passes_on_ghosts() > 0 && band_ == nullptr; }
  WindowState state();
  /// The `kinds` of the substeps since the last call say what has changed.
  void send_to_ghosts(unsigned kinds);

  BlockStepper& stepper_;
  const TileDiffusion& whole_;
  const Tiling& tiling_;
  FineBand* band_;
  std::function<bool()> work_;
  BlockRows row_;
  BlockExchange exchange_;
  std::vector<std::int32_t> places_;  // of each stored block in the window

  // Of one step.
  FrontTiles tiles_;
  std::ptrdiff_t shared_ = 0;  // the first tiles, which other ranks may read
  TileStencil stencil_;
  std::vector<std::int32_t> neighbours_;
  std::vector<const TileWeights*> weights_;
  std::ptrdiff_t apart_ = 0;  // [rows] of the arrays' planes
  LargeVector<FloatRow> arrays_;
  LargeVector<FloatRow> scratch_;
  LargeVector<FloatRow> before_;
  LargeVector<FloatRow> history_;
  LargeVector<FloatRow> highest_inward_;
};

}  // namespace alternans::ionic
