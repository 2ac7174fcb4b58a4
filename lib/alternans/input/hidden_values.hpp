#pragma once

#include <string>
#include <vector>

#include "alternans/input/runs.hpp"

namespace alternans::input {

/// A warning for each parameter that is swept or `overridden` to no effect, because heterogeneity
/// replaces it on the whole cable. Looks at the first run of each case.
std::vector<std::string> hidden_values(const Runs& runs, std::vector<Path> overridden);

}  // namespace alternans::input
