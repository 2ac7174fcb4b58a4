#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/ionic/band/band_points.hpp"
#include "alternans/ionic/geometry/block_exchange.hpp"
#include "alternans/ionic/steppers/block_stepper.hpp"

namespace alternans::ionic {

/// A window as it is between two Substeps. The arrays have a row for each of its tiles, in planes
/// that lie `apart` floats from each other, and the voltage is right in the ghosts' rims too.
struct WindowState {
  WindowTiles tiles;
  BlockExchange* exchange = nullptr;  // which has chosen them
  std::ptrdiff_t apart = 0;
  float* voltage = nullptr;             // [mV]
  const float* diffusion = nullptr;     // [mV/ms]
  const float* inflow = nullptr;        // [mV/ms] the part of that from beyond the window
  const float* outer_weight = nullptr;  // [1/ms] of the neighbours there
};

/// Which cells of a window the band covers, and the current that crosses its border.
class BandCover {
 public:
  BandCover(BlockStepper& stepper, const BandPoints& points) : stepper_(stepper), points_(points) {}

  /// Collective among the ranks that share the window. It depends on nothing but the voltages.
  void choose(const WindowState& window, bool is_stimulated);
  /// A bit for each covered cell, for each tile of the window.
  std::span<const std::uint16_t> cells() const { return cells_; }
  /// [mV/ms] What each covered cell gains from those that are not, laid out as the voltage is.
  const float* find_inflow(const WindowState& window);

 private:
  enum Array { scratch, result, is_bare, bare_weight, arrays };

  float* array(Array which) { return arrays_[rows_ * which + 1].cell; }
  void find_seeds(const WindowState& window, bool is_stimulated);
  void add_margin(const WindowState& window);
  void share(const WindowState& window);

  BlockStepper& stepper_;
  const BandPoints& points_;
  std::vector<std::uint16_t> cells_;
  std::vector<std::uint16_t> widened_;
  std::ptrdiff_t rows_ = 0;  // of an array, in all planes
  LargeVector<FloatRow> arrays_;
};

}  // namespace alternans::ionic
