#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/input/section.hpp"
#include "alternans/input/tables.hpp"

namespace alternans::input {

/// The names of the cell's own parameters.
std::vector<std::string> local_parameters(const ModelDescription& model);

/// Reads `population` into the grid, the heterogeneity and the population of the settings. Throws
/// InputError.
void read_population(Section& root, Tables& tables, Experiment& experiment);

/// Reads `measure.biomarkers`, if the section `measure` has that or the run has some by default.
void read_biomarkers(Section& measure, bool is_paced, ModelSettings& settings);

}  // namespace alternans::input
