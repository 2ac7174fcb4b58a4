#pragma once

#include <vector>

#include "alternans/amplitude/cell_response.hpp"
#include "alternans/model/beat_map.hpp"

namespace alternans::reduction {

/// Waits that alternate about the BCL [ms], more and more and then less again. The cable then gets
/// a jump at a point, and the waits alternate more and more in the other phase. That drives
/// alternans through all its sizes, and pushes the jump to the pacing site.
UnevenPacing forcing(double bcl, double apd, std::int64_t jump);

/// Sets the nonlinear terms of a linear response, from what a cable did under that forcing at these
/// `points`. Returns false if there are too few waves.
bool fit_saturations(const Grid& grid, const std::vector<WaveMeasures>& waves, double apd,
                     const Extent& points, const std::vector<double>& widths,
                     amplitude::CellResponse& response);

}  // namespace alternans::reduction
