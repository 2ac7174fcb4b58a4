#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

// The accuracy contract. Its relative parts are for the activation time and the peak of calcium.
namespace alternans::ionic {

inline constexpr double apd_tolerance = 0.5;  // [ms]
inline constexpr double grid_tolerance = 0.005;
inline constexpr double resolved_tolerance = 0.01;

/// Of the contract: the most that a trial of some steps may find, since a run is much longer.
inline constexpr double tolerated_error = 0.55;

/// What an action potential is judged by.
struct Response {
  double activation = 0;    // [ms]
  double duration = 0;      // [ms]
  double calcium_peak = 0;  // [uM]
};

/// Those of each cell, in order.
using Responses = std::vector<std::vector<Response>>;

/// Of the APD or the calcium, in units of the contract. What is NaN does not count.
inline double error_of(const Response& found, const Response& truth, double tolerance) {
  return std::max({0.0, std::abs(found.duration - truth.duration) / apd_tolerance,
                   std::abs(found.calcium_peak / truth.calcium_peak - 1) / tolerance});
}

/// Slow stores gather an error in the calcium for many more beats than a trial has. This is how far
/// its mean over the cells moves from response `first` to `last`, or to a cell's own last.
inline double calcium_drift(const Responses& found, const Responses& truth, std::size_t first,
                            std::size_t last) {
  double sum = 0;
  for (std::size_t cell = 0; cell < truth.size(); ++cell) {
    if (truth[cell].empty()) continue;
    const auto ratio = [&](std::size_t k) {
      return found[cell][k].calcium_peak / truth[cell][k].calcium_peak;
    };
    sum += ratio(std::min(last, truth[cell].size() - 1)) - ratio(first);
  }
  return std::abs(sum) / static_cast<double>(truth.size());
}

}  // namespace alternans::ionic
