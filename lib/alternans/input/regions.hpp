#pragma once

#include "alternans/input/experiment.hpp"
#include "alternans/input/section.hpp"

namespace alternans::input {

/// Adds the keys of a region to those of a section.
std::vector<std::string> with_region_keys(std::vector<std::string> keys);

/// Reads a box, whose `x`, `y` and `z` are each [from, to] or else the whole axis, or a disc or
/// ball from its `centre` and `radius`. It must hold a point of the grid.
Region read_region(Section& section, const Grid& grid);

/// Those of `region` or `sites` in a section of the stimulus, the earliest first. It may have
/// neither.
std::vector<Site> read_stimulus_sites(Section& stimulus, const Grid& grid);

/// Reads a stage's `stimulus`, whose keys change the pulse that is `in_force`.
Tree read_stage_stimulus(const Value& value, const Experiment& experiment, Pulse& in_force);

}  // namespace alternans::input
