#pragma once

#include <cstddef>
#include <span>

#include "alternans/ionic/geometry/stencil.hpp"
#include "alternans/ionic/kernels/arguments.hpp"
#include "alternans/parallel/instruction_sets.hpp"

// The vector code that is the same for every cell.
namespace alternans::ionic {

/// One pass of a stencil L over some tiles, where a null array is 0:
///     out = gain (L in + own in) + keep in + scale scaled + added
struct StencilPass {
  float* in = nullptr;
  float* out = nullptr;
  float gain = 1;
  const float* own = nullptr;  // has only one plane
  float keep = 0;
  const float* scaled = nullptr;
  float scale = 0;
  const float* added = nullptr;
};

/// The rows of some blocks of fine points, as straight lines between the cells around them.
struct Interpolation {
  const FloatRow* cells = nullptr;
  std::ptrdiff_t count = 0;  // of the cells; points beyond the last take its values
  int rows = 0;              // in a block
  int subdivisions = 0;
  std::ptrdiff_t first_point = 0;  // counted from the first cell
  FloatRow* points = nullptr;
  std::ptrdiff_t blocks = 0;
};

struct TissueKernels {
  /// On some of its tiles, in the plane that lies `offset` floats into the arrays.
  void (*apply_stencil)(const TileStencil&, const StencilPass&, std::ptrdiff_t offset,
                        Blocks tiles);
  /// The same along a line, with weights from the centre outwards.
  void (*apply_line_stencil)(std::span<const float> weights, const float* in, float* out,
                             const Blocks&);
  /// Lists the slots of these blocks whose cells are in a wavefront, and returns how many there
  /// are.
  std::ptrdiff_t (*list_rising)(const float* timer, const Blocks&, std::ptrdiff_t* slots);
  void (*interpolate)(const Interpolation&);
  /// Moves as much of each pool's increment into its row as that can hold.
  void (*fold_increments)(FloatRow* state, const BlockRows&, const Blocks&);
};

const CodeVariants<TissueKernels>& tissue_kernels();

}  // namespace alternans::ionic
