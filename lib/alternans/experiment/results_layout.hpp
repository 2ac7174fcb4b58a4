#pragma once

#include <cstdint>
#include <vector>

#include "alternans/analysis/pattern.hpp"
#include "alternans/input/experiment.hpp"
#include "alternans/store/layout.hpp"

namespace alternans {

/// The series of a paced run come in this order along each axis:
///
///     record      beat, stage, step, ends_step, the fields, any start and wait, the changed
///                 parameters, the analysis
///     node        beat, then node_values()
///     vertex      beat, x, y, on a sheet
///
/// Those of its measures follow.
store::Layout paced_layout(const Experiment& experiment, const Domain& domain);
store::Layout study_layout(const Experiment& experiment, const std::vector<Row>& table);
/// Adds a series for each, in order.
void add_row_profiles(const std::vector<RowProfiles>& profiles, const Domain& domain,
                      store::Layout& layout);

store::Variable counted(const std::string& path, const std::string& meaning,
                        const std::string& axis);
/// Adds series along the first of `axes`: the time, the beat being paced, and the `variables`.
void add_samples(const std::vector<FieldSpec>& variables, const std::string& group,
                 const std::vector<std::string>& axes, const store::Shares& shares,
                 store::Layout& layout);
/// Adds series along one axis, of which the first is its scale. Their paths are within `group`.
void add_table(const std::string& axis, const std::string& group,
               std::vector<store::Variable> columns, store::Layout& layout);

/// The names of the axes of a field, after any `first`.
std::vector<std::string> field_axes(const Grid& grid, const std::string& first = {});

/// Where the variables of the traced beats are.
std::string frames_group(const Grid& grid);

/// The columns that a record has of it. A population has no pattern.
Row analysis_of(const Pattern& pattern, const Grid& grid);

/// The most records that the protocol can give.
std::int64_t most_records(const Experiment& experiment);

}  // namespace alternans
