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

/// One pass of a LineHeat over some fine tiles. Each array has a row for each tile, and `in` one of
/// zeros before those.
struct HeatPass {
  const float* in = nullptr;
  float* out = nullptr;
  /// The weight of each point's own value, or 0 if it is not in the band. If this is null, `in` has
  /// a 1 at each point of the band, and the pass finds those weights.
  const float* centre = nullptr;
  const std::int32_t* neighbours = nullptr;  // of each tile
};

/// Gives each point of a fine tile the values of its cell.
struct CellCopy {
  /// The rows of a block are whole, but its constants lie one vector of cells after another.
  enum Layout { by_row, by_vector };

  const FloatRow* from = nullptr;
  FloatRow* to = nullptr;
  std::ptrdiff_t rows = 0;
  const LaneRow* cells = nullptr;
  Layout layout = by_row;
  unsigned kept = 0;    // a bit for each point that is left as it is
  unsigned zeroed = 0;  // and for each that is set to 0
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
  void (*pass_heat)(const LineHeat&, const HeatPass&, Blocks tiles);
  void (*copy_cells)(const CellCopy&);
  /// Moves as much of each pool's increment into its row as that can hold.
  void (*fold_increments)(FloatRow* state, const BlockRows&, const Blocks&);
  /// Gives a population's blocks at least 2 substeps unless all their cells lie still, and 4 while
  /// any has an action potential or a calcium transient. None stays below the level `lowest`.
  void (*raise_levels)(const FloatRow* state, const BlockRows&, const Blocks&, int lowest,
                       std::uint8_t* levels);
};

const CodeVariants<TissueKernels>& tissue_kernels();

}  // namespace alternans::ionic
