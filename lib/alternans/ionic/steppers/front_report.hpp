#pragma once

#include <vector>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

/// The tables and counts of a window's step, in which the stimulus lasts for `stimulus_left` [ms].
/// The caller adds its blocks and arrays.
FrontStep short_steps(const LongStep& step, const StepSizes& sizes, double stimulus_left);

/// Hands on what the blocks of a window did.
class FrontReport {
 public:
  explicit FrontReport(const CellCode& code) : code_(code), row_(code.layout().rows) {}

  /// Prepares the block's next step, and shows the detector what the cells in `lanes` did.
  void conclude(std::ptrdiff_t block, const SteppedBlock& stepped, unsigned lanes,
                const LongStep& step, const StepSizes& sizes);

 private:
  /// `interval` [ms] is that of the samples.
  void note_shift(const SteppedBlock& stepped, int lane, double threshold, double interval,
                  double& shift) const;

  const CellCode& code_;
  BlockRows row_;
  std::vector<double> samples_;
};

}  // namespace alternans::ionic
