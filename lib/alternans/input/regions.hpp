#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/input/section.hpp"

namespace alternans::input {

/// Reads the keys `x` and `y` of a section, each as [from, to]. One that is missing is the whole
/// axis. The rectangle must hold a point of the grid.
Region read_rectangle(Section& section, const Grid& grid);

/// Reads the key `region` of a section of the stimulus.
Region read_stimulus_region(Section& stimulus, const Grid& grid);

/// Reads a stage's `stimulus`, whose keys change the pulse that is `in_force`.
Tree read_stage_stimulus(const Value& value, const Experiment& experiment, Pulse& in_force);

/// Refuses the value unless the grid is a sheet.
void require_sheet(const Value& value, const Grid& grid);

}  // namespace alternans::input
