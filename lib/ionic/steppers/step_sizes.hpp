#pragma once

#include <cstdint>
#include <vector>

#include "alternans/ionic/steppers/stepper.hpp"

namespace alternans::ionic {

/// The multirate stepper's steps. They divide the BCL, so every stimulus meets them in one phase.
struct StepSizes {
  std::int64_t long_steps = 0;  // in a beat
  double long_step = 0;         // [ms]
  int pool_steps = 0;           // in a long step, near a wavefront
  int front_steps = 0;          // in a long step
  int upstroke_steps = 0;       // in half a front step
  std::ptrdiff_t margin = 0;    // the cells on each side of a rising one that take short steps
  /// [1/ms] The exact effect of diffusion over a long step, as a mean rate: the weight of a cell's
  /// own voltage, then that of its neighbours at each distance. At most a block wide.
  std::vector<float> stencil;

  double step(Level level) const;
};

StepSizes choose_step_sizes(const Scales& scales, const Pacing& pacing);

/// Fits the functions of voltage for a sizes, in `storage`, if all cells share them.
Tables make_tables(const CellParameters& cell_parameters, const StepSizes& sizes,
                   std::vector<Tables::Curve>& storage);

}  // namespace alternans::ionic
