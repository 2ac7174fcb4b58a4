#pragma once

#include <string>
#include <vector>

#include "alternans/model/settings.hpp"
#include "alternans/parallel/cable.hpp"

namespace alternans::amplitude {

/// This rank's share of a start.
std::vector<double> initial_profile(const Cable& cable, const InitialShape& shape);

/// This rank's share of a local parameter, followed by zeros up to whole vectors.
std::vector<double> parameter_profile(const Cable& cable, const ModelSettings& settings,
                                      const std::string& name);

}  // namespace alternans::amplitude
