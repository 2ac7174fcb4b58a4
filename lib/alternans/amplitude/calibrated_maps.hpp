#pragma once

#include "alternans/amplitude/cell_response.hpp"
#include "alternans/model/description.hpp"

namespace alternans::amplitude {

/// The values that r, alpha, beta, gamma, lambda, xi and w have in a response.
Parameters paper_parameters(const CellResponse& response, const std::vector<double>& widths);

/// `model: amplitude` with a `calibration`: the maps of a CellResponse. Their parameters are those
/// of the paper's maps, and those in which the calibration was made. It lives for ever.
const ModelDescription& describe_calibrated_maps(const Calibration& calibration);

}  // namespace alternans::amplitude
