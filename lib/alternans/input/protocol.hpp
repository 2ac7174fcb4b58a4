#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/input/tables.hpp"

namespace alternans::input {

/// Reads `protocol` into an experiment that has its parameters, and returns its standard form.
/// Throws InputError.
Tree read_protocol(const Value& value, const Value& parameters, Tables& tables,
                   Experiment& experiment);

/// Throws InputError if the model objects to parameters that a stage sets or ramps to.
void check_stages(const Value& protocol, const Experiment& experiment);

std::vector<std::string> parameter_names(const ModelDescription& model);

}  // namespace alternans::input
