#pragma once

#include "alternans/input/section.hpp"
#include "alternans/model/description.hpp"

namespace alternans::input {

/// Reads `cable`, or `sheet` or `slab` in its place.
Grid read_grid(Section& root, const ModelDescription& model);

/// Refuses the value unless the grid has at least so many axes.
void require_axes(const Value& value, const Grid& grid, int axes);

}  // namespace alternans::input
