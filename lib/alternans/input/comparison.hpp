#pragma once

#include "alternans/input/plan.hpp"
#include "alternans/input/runs.hpp"

namespace alternans::input {

Comparison compare(const Reading& stored, const Reading& present);
/// Compares the cases, the axes and then each run.
Comparison compare(const Runs& stored, const Runs& present);

}  // namespace alternans::input
