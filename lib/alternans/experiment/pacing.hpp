#pragma once

#include "alternans/experiment/assignment.hpp"

namespace alternans {

/// carry_out() for a run that follows a protocol.
store::RunStatus pace(const Assignment& assignment, Supervisor& supervisor);

}  // namespace alternans
