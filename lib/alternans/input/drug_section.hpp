#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/input/section.hpp"

namespace alternans::input {

/// Reads any `drug` into the settings. Throws InputError.
void read_drug(Section& root, Experiment& experiment);

}  // namespace alternans::input
