#pragma once

#include <vector>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/geometry/diffusion_stencil.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

/// What the multirate stepper prepares for steps of these lengths.
struct StepPlan {
  /// From here on the error of the tables would be above that of the steps.
  static constexpr double untabulated_refinement = 8;
  /// A span of so few long steps would not repay its tables.
  static constexpr std::int64_t few_steps = 2;

  StepPlan(const CellParameters& parameters, double coupling, const LevelSteps& steps,
           bool has_tables, Laplacian laplacian)
      : tables(has_tables ? VoltageTables(steps, parameters) : VoltageTables(steps)),
        stencil(diffusion_stencil(coupling, steps[long_level], laplacian)) {}

  VoltageTables tables;
  std::vector<float> stencil;
};

}  // namespace alternans::ionic
