#pragma once

#include "alternans/ionic/cells/cell_variables.hpp"
#include "alternans/ionic/geometry/geometry.hpp"
#include "alternans/model/settings.hpp"

namespace alternans::ionic {

/// Gives each variable whose start is one of the cell's constants that constant's value at each
/// point. A parameter that `settings` lacks has its default. It does not communicate.
void start_from_constants(CellVariables& variables, const CellCode& code, const Geometry& geometry,
                          const ModelSettings& settings);

/// Gives every cell the `start_of_states` of `settings`. It does not communicate.
void set_given_states(CellVariables& variables, const CellCode& code,
                      const ModelSettings& settings);

}  // namespace alternans::ionic
