#pragma once

#include <vector>

#include "alternans/amplitude/cell_response.hpp"
#include "alternans/model/beat_map.hpp"
#include "alternans/reduction/smoother.hpp"

namespace alternans::reduction {

/// The waves that a fit needs after a disturbance.
inline constexpr int waves_of_response = 11;

/// What more rest in a few cells does to the following waves of a uniform cable.
struct ImpulseResponse {
  Grid grid;
  double apd = 0;  // [ms]
  Line rest;       // [ms] that each point was given
  std::vector<WaveShifts> waves;
};

/// The r of cells that do not feel their own voltage, from a response to rests of mixed signs. It
/// is negative if calcium has no mode that alternates.
double clamped_instability(const ImpulseResponse& response);

/// Sets the lengths of the cable's ends in the `linear` response of the rest of it, from responses
/// to rest at each end.
void fit_ends(const ImpulseResponse& at_site, const ImpulseResponse& at_far_end,
              const std::vector<double>& widths, amplitude::CellResponse& linear);

struct LinearFit {
  amplitude::CellResponse response;
  double residual = 0;  // the largest among its equations, relative to what they describe
  /// The part by which the first wave's delay departs from its true course downstream.
  double locking = 0;
};

/// Of kernels with terms of these widths. If calcium `is_slaved`, it has no mode of its own, and
/// what it does to the APD counts as restitution.
LinearFit fit_linear_response(const ImpulseResponse& response, const std::vector<double>& widths,
                              bool is_slaved);

}  // namespace alternans::reduction
