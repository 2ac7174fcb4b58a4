#pragma once

#include <array>
#include <map>
#include <vector>

#include "alternans/ionic/geometry/block_exchange.hpp"
#include "alternans/ionic/kernels/tissue_kernels.hpp"

namespace alternans::ionic {

/// The coefficients, from the lowest power up, of a polynomial p in t = 1 + 2 z / `reach`, with
/// which 1 + z + z^2 p follows exp(z) from -`reach` to 0. It is of second order at 0.
std::vector<double> heat_polynomial(double reach);

/// The diffusion term of the cells of a sheet or a slab, as a mean over a step. Each plane of an
/// array has a row for each stored tile, after a row of zeros. Its calls are collective.
class TileDiffusion {
 public:
  /// The planes lie `apart` floats from each other.
  TileDiffusion(const Geometry& geometry, const TissueKernels& kernels, int planes,
                std::ptrdiff_t apart);

  /// Must follow each change of the geometry's diffusion too. A `step` [ms] of 0 gives the term of
  /// an instant.
  void prepare(double step);
  /// [mV/ms] Sets the `terms` of this rank's tiles. The `voltage` [mV] must be there in the ghosts
  /// too, and is set to 0 in the padding.
  void find_terms(float* voltage, float* terms);
  /// [mV] The mean voltages from which those terms came, up to one cell into the ghosts.
  const float* mean_voltage() const { return arrays_[mean].block(0)->cell; }
  /// On the stored tiles.
  TileStencil stencil() const {
    return {tiling_.directions(), tiling_.neighbours(0), weights_.data()};
  }

 private:
  enum Array { slope, mean, scratch, arrays };

  void find_weights();
  /// Once the ghosts have been used up, it first fetches the rims of what it reads.
  void apply(const StencilPass& pass, bool is_last = false);

  const Geometry& geometry_;
  const Tiling& tiling_;
  const TissueKernels& kernels_;
  int planes_;
  std::ptrdiff_t apart_;
  BlockExchange exchange_;
  std::vector<BlockArray> arrays_;
  std::vector<std::ptrdiff_t> padding_;
  std::map<Index, TileWeights> kinds_;  // by the edges that a tile touches, and its layer
  std::vector<const TileWeights*> weights_;
  std::int64_t revision_ = -1;  // of the geometry, for which those hold
  double step_ = 0;             // [ms]
  double reach_ = 0;
  std::vector<double> polynomial_;
  std::ptrdiff_t passes_ = 0;  // in this step
};

}  // namespace alternans::ionic
