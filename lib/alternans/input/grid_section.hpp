#pragma once

#include "alternans/input/section.hpp"
#include "alternans/model/description.hpp"

namespace alternans::input {

/// Reads `cable`, or `sheet` in its place.
Grid read_grid(Section& root, const ModelDescription& model);

}  // namespace alternans::input
