#pragma once

#include <memory>

#include "alternans/ionic/steppers/stepper.hpp"

namespace alternans::ionic {

/// The multirate stepper of a cable with resolved fronts, on as many sub-cells as the parameters
/// need. The variables, the samples and the detector stay those of the cells. Collective.
std::unique_ptr<Stepper> make_continuum_stepper(const Monodomain& equation,
                                                const ModelSettings& settings);

}  // namespace alternans::ionic
