#pragma once

#include <vector>

#include "alternans/ionic/cells/cell_parameters.hpp"
#include "alternans/ionic/geometry/diffusion_stencil.hpp"
#include "alternans/ionic/steppers/step_sizes.hpp"

namespace alternans::ionic {

/// What the multirate stepper prepares for spans of one duration and refinement.
struct StepPlan {
  /// From here on the error of the tables would be above that of the steps.
  static constexpr double untabulated_refinement = 8;

  StepPlan(const CellParameters& parameters, double coupling, double duration, double refinement,
           int subdivisions)
      : sizes(choose_step_sizes(parameters.scales(), coupling, duration, refinement, subdivisions)),
        tables(refinement < untabulated_refinement ? VoltageTables(sizes.level_steps(), parameters)
                                                   : VoltageTables(sizes.level_steps())),
        stencil(
            diffusion_stencil(coupling, sizes.long_step,
                              subdivisions > 0 ? Laplacian::five_point : Laplacian::three_point)) {}

  StepSizes sizes;
  VoltageTables tables;
  std::vector<float> stencil;
};

}  // namespace alternans::ionic
