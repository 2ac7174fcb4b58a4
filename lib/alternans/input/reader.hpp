#pragma once

#include "alternans/catalog/catalog.hpp"
#include "alternans/input/cell_files.hpp"
#include "alternans/input/experiment.hpp"
#include "alternans/input/memory_limits.hpp"
#include "alternans/input/tables.hpp"

namespace alternans::input {

/// One run's input as it was written, as an experiment, and in its standard form with defaults.
struct Reading {
  Value written;
  Experiment experiment;  // without its yaml and labels
  Tree resolved;
};

/// Checks each value on its own. Throws InputError.
Reading read_experiment(const Tree& root, const Catalog& catalog, Tables& tables,
                        CellFiles& cell_files);

/// Checks that the values go together, and that the run needs no more than `memory`.
void check_experiment(const Reading& reading, const MemoryLimit& memory);

}  // namespace alternans::input
