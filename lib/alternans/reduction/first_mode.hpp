#pragma once

#include <vector>

#include "alternans/amplitude/cell_response.hpp"
#include "alternans/stability/multipliers.hpp"

namespace alternans::reduction {

/// The mode that grows fastest on a cable.
struct FirstMode {
  double growth = undefined;      // [1/beat]
  double wavelength = undefined;  // [cm] NaN if it has fewer than two nodes
  double drift = undefined;       // [cm/beat] towards the pacing site
  // [cm] How far its c reaches from either end, if it is confined to that end. Otherwise 0.
  double site_reach = 0;
  double end_reach = 0;
};

/// On one rank. A mode is confined if it lies within `nearness` [cm] of an end.
FirstMode first_of(const stability::Spectrum& spectrum, const stability::Transect& transect,
                   double nearness);

/// That of the maps. `grid` is in cm, as are the response and the widths of its kernels' terms.
FirstMode first_mode(const StudyContext& alone, const amplitude::CellResponse& response,
                     const std::vector<double>& widths, Grid grid);

}  // namespace alternans::reduction
