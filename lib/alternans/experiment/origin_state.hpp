#pragma once

#include "alternans/experiment/assignment.hpp"

namespace alternans {

/// Collective. The state in which `initial.from` left its tissue. Calibrated maps may also start
/// from another model's cable, whose last c and a they then take at their own points.
State origin_state(const Assignment& assignment, const Domain& domain);

}  // namespace alternans
