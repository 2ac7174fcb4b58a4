#pragma once

#include <cstddef>
#include <vector>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/geometry/cable_geometry.hpp"
#include "alternans/ionic/steppers/spans.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

/// Finds the wavefronts: the runs of blocks near cells that are rising or being stimulated.
class Fronts {
 public:
  /// A block's window takes in at most this many blocks on each side. What lies beyond cannot reach
  /// it within a step, and so its result is the same wherever the ranks' boundaries are.
  static constexpr std::ptrdiff_t reach = GridLine::most_blocks / 2;
  static Blocks window_of(std::ptrdiff_t block, const Blocks& front) {
    return front.within({block - reach, block + reach + 1});
  }

  Fronts(const CableGeometry& geometry, const CellCode& code);
  void prepare(const StepSizes& sizes, const Span& span);

  /// The fronts within `blocks`, in order, until the next call. It reads the refinement timers of
  /// one more block on each side, and first raises those of the cells that are being stimulated.
  const std::vector<Blocks>& find(const Blocks& blocks, float* timer, double time);
  /// Whether a front may need the blocks beyond an end of the local range. Both ranks there agree.
  bool may_cross(Side side, float* timer, double time);

  /// [mV/ms] The span's stimulus at each cell, from block 0.
  const float* currents() const { return currents_.block(0)->cell; }
  /// [ms] For how long the stimulus still lasts.
  double stimulus_left(double time) const { return stimulus_end_ - time; }

 private:
  const CableGeometry& geometry_;
  const CellCode& code_;
  std::ptrdiff_t margin_ = 0;
  Stimulus stimulus_;  // that `currents_` holds
  BlockArray currents_;
  double stimulus_end_ = 0;  // [ms]

  // Scratch of one step.
  std::vector<std::ptrdiff_t> rising_;
  std::vector<Blocks> found_;
};

}  // namespace alternans::ionic
