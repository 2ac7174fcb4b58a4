#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/input/section.hpp"
#include "alternans/input/tables.hpp"

namespace alternans::input {

/// The parameters that `initial.member` brings along, if the input has that. Throws InputError.
Parameters parameters_of_member(const Value& initial, const ModelDescription& model,
                                Tables& tables);

/// Reads `initial` into an experiment that has its grid. Throws InputError.
void read_initial(Section& root, Experiment& experiment);

}  // namespace alternans::input
