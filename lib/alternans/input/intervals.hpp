#pragma once

#include <vector>

#include "alternans/input/tables.hpp"

namespace alternans::input {

/// Reads a stage's `intervals` [ms], from a list or from a column of a file. Each must lie in
/// `range`. Throws InputError.
std::vector<double> read_intervals(Section& stage, const Range& range, Tables& tables);

}  // namespace alternans::input
