#pragma once

#include <vector>

#include "alternans/amplitude/cell_response.hpp"
#include "alternans/model/study.hpp"

namespace alternans::reduction {

/// The mode of the maps that grows fastest on a cable.
struct FirstMode {
  double growth = undefined;      // [1/beat]
  double wavelength = undefined;  // [cm] NaN if it has fewer than two nodes
  double drift = undefined;       // [cm/beat] towards the pacing site
};

/// On one rank. `grid` is in cm, as are the response and the widths of its kernels' terms.
FirstMode first_mode(const StudyContext& alone, const amplitude::CellResponse& response,
                     const std::vector<double>& widths, Grid grid);

}  // namespace alternans::reduction
