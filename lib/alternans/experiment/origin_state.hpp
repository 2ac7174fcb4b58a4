#pragma once

#include "alternans/experiment/assignment.hpp"

namespace alternans {

/// Collective. The state in which `initial.from` left its tissue. Calibrated maps may also start
/// from another model's cable, whose last c and a they then take at their own points.
State origin_state(const Assignment& assignment, const Domain& domain);

/// The row of each of the `wanted` among all the members. Throws InputError if one has none.
std::vector<std::size_t> rows_of_members(const std::vector<double>& all,
                                         const std::vector<double>& wanted);

}  // namespace alternans
