#pragma once

#include <string>
#include <vector>

#include "alternans/reduction/reduced_onset.hpp"

namespace alternans::reduction {

std::vector<FieldSpec> report_columns();

/// The row of summary.csv. The calibration is in cm, and `varied` is its parameter besides the BCL,
/// if it has one.
Row report(const Calibration& calibration, const ReducedOnset& onset, const std::string& varied);

/// The kernels of a calibration in cm at its reference, as the response of each of this rank's
/// points to the cable's middle.
std::vector<RowProfiles> kernel_profiles(const Calibration& calibration, const Domain& domain);

/// The maps at the onset on a cable of this grid [cm], with lengths in units of their xi.
DerivedInput maps_input(const Calibration& calibration, const Grid& grid);

}  // namespace alternans::reduction
