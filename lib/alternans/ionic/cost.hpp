#pragma once

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/model/description.hpp"

namespace alternans::ionic {

/// [ms] The shortest step that the cell and the grid ask for, roughly.
double shortest_step(const Scales& scales, const ModelSettings& settings);
/// The fine points to a cell, along each axis.
Index fine_parts(const Scales& scales, const ModelSettings& settings);

Cost cost(const CellLayout& layout, const Scales& scales, const ModelSettings& settings);

}  // namespace alternans::ionic
