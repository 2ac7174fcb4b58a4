#pragma once

#include <map>
#include <vector>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/ionic/geometry/sheet_geometry.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::ionic {

/// The coefficients, from the lowest power up, of a polynomial p in t = 1 + 2 z / `reach`, with
/// which 1 + z + z^2 p follows exp(z) from -`reach` to 0. It is of second order at 0.
std::vector<double> heat_polynomial(double reach);

/// The diffusion term of a sheet's cells, as a mean over a step. It works in frames, which hold a
/// rank's patch and a border, row by row, and are 0 beyond the sheet. Only a rank with cells makes
/// one, and its calls are collective among those.
class SheetDiffusion {
 public:
  SheetDiffusion(const SheetGeometry& geometry, const CellCode& code);

  /// Must follow each change of the geometry's diffusion too. A `step` [ms] of 0 gives the term of
  /// an instant.
  void prepare(double step);
  /// [cells] How far from this rank's patch the others read it.
  std::ptrdiff_t depth() const;
  /// Takes these blocks' part of the `voltage` [mV] of each slot.
  void take(const float* voltage, const Blocks& blocks);
  /// Once the blocks within depth() of another rank have been taken.
  void send() { halo_->start(frames_[given].data()); }
  /// Lets the messages move on, which they do only inside MPI's calls.
  void poll() { halo_->has_arrived(); }
  /// [mV/ms] For each slot, once all blocks have been taken and sent.
  const float* terms();
  /// [mV] A frame of the mean voltages from which those terms came, up to one cell beyond the
  /// patch.
  const float* mean_voltage() const { return frames_[mean].data(); }

  std::ptrdiff_t pitch() const { return frame_.columns(); }
  /// Of a block's first cell in a frame. A partner's may lie above or below it.
  std::ptrdiff_t place_of(std::ptrdiff_t block) const { return places_[block]; }

 private:
  enum Frame { given, slope, mean, first_scratch, second_scratch, frames };
  enum Row { first_row, inner_row, last_row, row_kinds };

  /// The pass's pointers are to whole frames.
  void apply(StencilPass pass, const Patch& wanted) const;
  void plan_passes();
  template <class Copy>
  void each_tile_row(Blocks blocks, Copy copy) const;

  const SheetGeometry& geometry_;
  const CellCode& code_;
  Patch frame_;
  std::array<std::vector<float>, frames> frames_;
  std::array<std::vector<float>, row_kinds> weights_;  // each StencilWeights, along a frame's row
  std::vector<std::ptrdiff_t> places_;
  std::vector<FloatRow> terms_;
  std::map<std::ptrdiff_t, Halo<float>> halos_;  // by their depth
  Halo<float>* halo_ = nullptr;
  double step_ = 0;  // [ms]
  double reach_ = 0;
  std::vector<double> polynomial_;
  std::vector<StencilPass> passes_;
};

}  // namespace alternans::ionic
