#pragma once

#include <memory>

#include "alternans/ionic/cell_code.hpp"
#include "alternans/model/model.hpp"

namespace alternans::ionic {

/// The code that `numerics.instructions` names; null if this CPU cannot run it.
const CellCode* code_for(const CellModel& cell, const std::string& instructions);

/// Collective. A paced cable of these cells.
std::unique_ptr<Model> make_cable_model(const CellModel& cell, const Communicator& ranks,
                                        const ModelSettings& settings);

}  // namespace alternans::ionic
