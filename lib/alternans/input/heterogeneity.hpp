#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/input/tables.hpp"

namespace alternans::input {

/// Reads `heterogeneity` into an experiment that has its grid, parameters and protocol, and
/// returns its standard form. Throws InputError.
Tree read_heterogeneity(const Value& value, Tables& tables, Experiment& experiment);

/// Throws InputError if a parameter leaves its range at any point, at any stage of the protocol.
void check_local_values(const Value& heterogeneity, const Experiment& experiment);

}  // namespace alternans::input
