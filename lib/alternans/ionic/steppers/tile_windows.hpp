#pragma once

#include <array>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/sheet_diffusion.hpp"
#include "alternans/ionic/steppers/front_report.hpp"
#include "alternans/ionic/steppers/tile_exchange.hpp"

namespace alternans::ionic {

/// Takes the long step of a sheet's fronts in short ones. All their tiles make one window. A rank
/// steps its part and the ghosts around that, and so computes what a single rank would.
class TileWindows {
 public:
  /// It calls `work` while it waits for another rank, until that returns false.
  TileWindows(const SheetGeometry& geometry, const CellCode& code, const SheetDiffusion& diffusion,
              const FrontSharing& sharing, std::function<bool()> work);

  /// After a change of the diffusion.
  void forget_weights() { weights_.clear(); }
  /// Takes a flag for each stored block. Returns this rank's own tiles among them, in order.
  std::span<const FrontTile> list(std::span<const std::uint8_t> is_front, const StepSizes& sizes);
  /// Steps those, once the diffusion has its terms. `steps` needs its counts and its stimulus.
  void step(FrontStep steps, const LongStep& step, const StepSizes& sizes);

 private:
  using TileWeights = std::array<FloatRow, StencilWeights::mask + 1>;

  const FloatRow* weights_of(SheetGeometry::Tile tile);
  /// Of the tiles that pass the first test, and then of the others that pass the second.
  template <class First, class Second>
  WindowTiles window_of(First is_first, Second is_second);
  void carry(TileExchange::Trip trip, int rows, int notes);

  const SheetGeometry& geometry_;
  const CellCode& code_;
  const SheetDiffusion& diffusion_;
  const FrontSharing& sharing_;
  std::function<bool()> work_;
  BlockRows row_;
  TileExchange exchange_;
  FrontReport report_;
  std::map<std::array<bool, 4>, TileWeights> weights_;  // by the edges that a tile touches
  std::array<std::vector<float>, 2> stages_;            // frames of the stored tiles
  std::ptrdiff_t first_place_ = 0;                      // of those

  // Of one step.
  FloatRow* state_ = nullptr;
  std::vector<FrontTile> stored_;
  std::vector<FrontTile> own_;
  std::vector<FrontTile> window_;
  std::vector<FloatRow> notes_;
  std::vector<FloatRow> before_;
  std::vector<FloatRow> scratch_;
};

}  // namespace alternans::ionic
