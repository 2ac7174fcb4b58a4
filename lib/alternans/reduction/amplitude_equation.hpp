#pragma once

#include <vector>

#include "alternans/amplitude/cell_response.hpp"

namespace alternans::reduction {

/// The constants of Echebarria and Karma's equation, which the maps obey where a is small and
/// smooth:  da/dt = sigma a - chi a^3 + xi^2 a'' - w a' - (1/lambda) int a.
struct AmplitudeEquation {
  double sigma, chi, xi, w, lambda;  // xi is NaN if short waves grow faster than long ones
};

AmplitudeEquation amplitude_equation(const amplitude::CellResponse& response,
                                     const std::vector<double>& widths);

/// The ratio of c to a in alternans that is the same everywhere.
double calcium_per_apd(const amplitude::CellResponse& response, const std::vector<double>& widths);

}  // namespace alternans::reduction
