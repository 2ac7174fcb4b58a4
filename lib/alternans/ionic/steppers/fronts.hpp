#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/steppers/spans.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

/// Finds the runs of blocks near rising cells, and takes their long step in short ones.
class Fronts {
 public:
  /// A block's window takes in at most this many blocks on each side. What lies beyond cannot reach
  /// it within a step, and so its result is the same wherever the ranks' boundaries are.
  static constexpr std::ptrdiff_t reach = FrontStep::most_blocks / 2;

  Fronts(const CableGeometry& geometry, const CellParameters& parameters);
  void prepare(const StepSizes& sizes, const Span& span);

  /// The fronts within `blocks`, in order, until the next call. It reads the refinement timers of
  /// one more block on each side, and first raises those of the cells that are being stimulated.
  const std::vector<Blocks>& find(const Blocks& blocks, float* timer, double time);
  /// Whether a front may need the blocks beyond an end of the local range. Both ranks there agree.
  bool may_cross(Side side, float* timer, double time);
  /// Steps the blocks of a front that are in the local range.
  void step(const Blocks& front, const LongStep& step);

 private:
  using WindowCells = std::array<float, FrontStep::most_blocks * block_cells>;

  void solve(const Blocks& window, const FloatRow* before, FloatRow* state, const LongStep& step);
  void take_block(std::ptrdiff_t block, const SteppedBlock& stepped, const LongStep& step);
  void report_cell(std::ptrdiff_t block, int lane, const SteppedBlock& stepped,
                   const LongStep& step);

  const CableGeometry& geometry_;
  const CellCode& code_;
  BlockRows row_;
  StepSizes sizes_;
  Stimulus stimulus_;        // that `currents_` holds
  BlockArray currents_;      // [mV/ms] of the stimulus
  double stimulus_end_ = 0;  // [ms]

  // Scratch of one step.
  std::vector<std::ptrdiff_t> rising_;
  std::vector<Blocks> found_;
  std::vector<FloatRow> before_;
  std::vector<FloatRow> window_;
  std::vector<float> history_;
  WindowCells highest_inward_{};
  std::vector<double> samples_;
};

}  // namespace alternans::ionic
