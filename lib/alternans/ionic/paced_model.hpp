#pragma once

#include <memory>

#include "alternans/ionic/cells/cell_model.hpp"
#include "alternans/ionic/step_trial.hpp"
#include "alternans/model/model.hpp"

namespace alternans::ionic {

/// Collective. A paced tissue of these cells, whose parameters have these `defaults`.
std::unique_ptr<TimedModel> make_paced_model(const CellModel& cell, const Parameters& defaults,
                                             const Communicator& ranks,
                                             const ModelSettings& settings);

/// The trial by which such a model checks its steps.
StepTrial make_step_trial(const CellCode& code, const Parameters& defaults,
                          const Communicator& ranks, const ModelSettings& settings);

}  // namespace alternans::ionic
