#pragma once

#include <cstdint>
#include <vector>

#include "alternans/input/experiment.hpp"
#include "alternans/store/layout.hpp"

namespace alternans {

/// The series of a paced run come in this order along each axis:
///
///     record      beat, stage, step, ends_step, the fields, any start and wait, the changed
///                 parameters, the analysis
///     node        beat, then node_values()
///     sample      time, beat, the trace variables at the traced points
///     frame       time, beat, the trace variables over the whole grid
///     ecg_sample  time, beat, the potential
///     ecg_beat    beat, the T-wave alternans
///
/// A sheet's or slab's are followed by those of add_excitation_series().
store::Layout paced_layout(const Experiment& experiment, const Domain& domain);
store::Layout study_layout(const Experiment& experiment, const std::vector<Row>& table);
/// Adds a series for each, in order.
void add_row_profiles(const std::vector<RowProfiles>& profiles, const Domain& domain,
                      store::Layout& layout);

/// The names of the axes of a field, after any `first`.
std::vector<std::string> field_axes(const Grid& grid, const std::string& first = {});

/// Where the variables of the traced beats are.
std::string frames_group(const Grid& grid);

/// The grid points nearest to `traces.points`, in increasing order and each once.
std::vector<std::int64_t> traced_points(const Experiment& experiment);

/// The most records that the protocol can give.
std::int64_t most_records(const Experiment& experiment);

}  // namespace alternans
