#pragma once

#include "alternans/input/experiment.hpp"

namespace alternans {

/// [ms] Estimates take any rest of a sheet or slab that goes on after block to hold one spiral.
inline constexpr double spiral_period = 130;
/// [ms] A sheet or slab takes its rests in parts.
inline constexpr double longest_rest_part = 1000;

/// The size of the experiment's study. For a protocol, only its grid and length key apply.
StudySize work_size(const Experiment& experiment);

/// The size of a checkpoint's arrays: the model's state, and the beats that the analysis keeps.
double state_bytes(const Experiment& experiment);

/// The peak memory of a run over all its ranks, besides what MPI and the program itself take.
double memory_bytes(const Experiment& experiment);

}  // namespace alternans
