#pragma once

#include <string>
#include <vector>

#include "alternans/model/settings.hpp"
#include "alternans/parallel/cable.hpp"

namespace alternans::amplitude {

/// The local range of a start.
std::vector<double> initial_profile(const Cable& cable, const InitialShape& shape);

/// A parameter's values on the local range, followed by zeros up to whole vectors.
std::vector<double> parameter_profile(const Cable& cable, const ModelSettings& settings,
                                      const std::string& name);

}  // namespace alternans::amplitude
