#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/input/section.hpp"

namespace alternans::input {

/// Reads `output` into an experiment that has its model and its grid. Throws InputError.
void read_output(Section& root, Experiment& experiment);

}  // namespace alternans::input
