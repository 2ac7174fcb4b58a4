#pragma once

#include "alternans/ionic/cells/cell_terms.hpp"
#include "alternans/ionic/kernels/arguments.hpp"

namespace alternans::ionic {

/// Raise it with any change to CellKernels or to its arguments.
inline constexpr int cell_interface_version = 7;

/// One cell's kernels on one instruction set. A plug-in exports them as
/// `extern "C" const CellKernels* alternans_cell()`.
struct CellKernels {
  int version;
  int lanes;  // the cells in a vector
  BlockRows rows;
  int sodium_gates;  // the first ones, which are all that the sodium current reads
  int factors;
  int constants;  // with the derived ones
  int table_segments;
  bool
      tabulates_by_power;  // a curve has the coefficients of one power together, not of one segment
  bool reads_coupling;     // the pools' equations depend on the diffusion term
  const PoolScale* pool_scales;

  /// Fills in the derived constants.
  Scales (*derive)(double* constants);
  /// The shapes and then the rates of the tables, at one voltage. With `is_scale_apart` they leave
  /// out the factor on the scaled gate's rate.
  void (*curves)(double voltage, const double* constants, const LevelSteps&, bool is_scale_apart,
                 double* values);
  /// Of the cytosol's total calcium against its free calcium, at each of these.
  void (*buffer_slopes)(const double* constants, const double* calcium, std::ptrdiff_t count,
                        double* slopes);
  /// Sets the total of each buffered pool to what its free calcium implies. With `keeps_sum`, the
  /// difference goes to the total's increment.
  void (*equilibrate_totals)(FloatRow* state, const ConstantRows&, std::ptrdiff_t blocks,
                             bool keeps_sum);
  /// Blocks that are far from any wavefront, until the events fill their buffer. Returns the first
  /// block that is left.
  std::ptrdiff_t (*step_quiet)(const LongStep&, Blocks);
  /// A Substep of a front in a sheet or a slab, or one stage of an upstroke's.
  void (*step_tiles)(const FrontStep&, const FrontTiles&, const Substep&, int stage);
  /// A Substep of some of its fine tiles, or one of their steps within an upstroke's.
  void (*step_band)(const FrontStep&, const FineTiles&, const Substep&, Blocks tiles);
  /// All Substeps of a front in a cable. False, with the state spoilt, if a voltage left the
  /// tables.
  bool (*step_line)(const FrontStep&, const GridLine&);
  void (*step_fine_line)(const FrontStep&, const FineLine&);
  /// Prepares a block's next step from the results of its window, and returns a bit for each cell
  /// that the detector must look at.
  unsigned (*conclude_front)(const LongStep&, std::ptrdiff_t block, const SteppedBlock&);
  // These two are null with a tangent.
  void (*step_uniform)(const UniformStage&);
  /// Gives every quantity of one cell that can be traced.
  void (*trace)(const double* variables, const double* constants, double* values);
};

}  // namespace alternans::ionic
