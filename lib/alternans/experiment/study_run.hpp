#pragma once

#include "alternans/experiment/assignment.hpp"

namespace alternans {

/// carry_out() for a run that has a study.
store::RunStatus carry_out_study(const Assignment& assignment, Supervisor& supervisor);

}  // namespace alternans
