#include <cmath>
#include <numbers>

#include "alternans/theory/onset.hpp"
#include "alternans/theory/roots.hpp"

namespace alternans::theory {
namespace {

/// The growth factor -mu of the calcium mode, and its first two derivatives by the gain, at K = 1.
struct GrowthFactor {
  double value;
  double slope;
  double curvature;
};

GrowthFactor growth(const MapParameters& maps, double r) {
  const double both = maps.eta + maps.beta;
  const double root = std::sqrt(r * r + 2 * r * (maps.eta - maps.beta) + both * both);
  return {(r + both + root) / 2, (both + (r * (maps.eta - maps.beta) + both * both) / root) / 2,
          2 * r * r * maps.eta * maps.beta / (root * root * root)};
}

double uniform_onset(const MapParameters& maps) {
  return 1 - maps.eta / (1 - maps.beta);
}

/// The paper's r1 of Sec. IV A, or with beta the root of its Eq. A5.
/// `small` is (xi/lambda)^(2/3).
double travelling_onset(const MapParameters& maps, double small) {
  if (maps.beta == 0) return 1 - maps.eta + 0.75 * maps.eta * small;
  const auto excess = [&](double r) {
    const GrowthFactor g = growth(maps, r);
    return g.value * (g.value - 1.5 * g.slope * small) - 1;
  };
  const double low = uniform_onset(maps);
  const double high = 2;
  return excess(low) < 0 && excess(high) > 0 ? root_between(excess, low, high) : undefined;
}

/// The wavelength of the paper's Sec. IV B, and its Eq. A6 with the brackets corrected, which gives
/// that section's velocity at beta = 0.
Mode travelling_expansion(const MapParameters& maps) {
  const double cube_root = std::cbrt(maps.xi / maps.lambda);
  const double r1 = travelling_onset(maps, cube_root * cube_root);
  const GrowthFactor g = maps.beta == 0 ? GrowthFactor{1, maps.eta, 0} : growth(maps, r1);
  const double velocity =
      1.5 * g.slope * cube_root - (13 * g.slope + 9 * g.curvature) / 8 * maps.xi / maps.lambda;
  return {Pattern::travelling, r1, 4 * std::numbers::pi / std::numbers::sqrt3 * maps.xi / cube_root,
          maps.xi * velocity};
}

/// The paper's Eqs. A12 and A13. The factors of 1 - beta carry them over to beta and w together.
Mode standing_expansion(const MapParameters& maps) {
  const double gain_lost = maps.xi * maps.xi / (2 * maps.w * maps.lambda);
  return {Pattern::standing,
          uniform_onset(maps) + maps.eta * gain_lost / ((1 - maps.beta) * (1 - maps.beta)),
          2 * std::numbers::pi * std::sqrt(maps.w * maps.lambda), 0};
}

}  // namespace

Onset asymptotic_onset(const MapParameters& maps) {
  Onset onset;
  if (std::abs(maps.beta) >= 1) return onset;
  if (maps.eta <= 0) {
    onset.first = {Pattern::cell_to_cell, 1, 0, 0};
  } else if (std::isinf(maps.lambda)) {
    onset.first = {Pattern::uniform, uniform_onset(maps), infinity, 0};
  } else {
    onset.first = travelling_expansion(maps);
    onset.travelling = onset.first;
    if (maps.w > 0) {
      const Mode standing = standing_expansion(maps);
      onset.standing = standing;
      if (standing.r1 < onset.first.r1) onset.first = standing;
    }
  }
  return onset;
}

}  // namespace alternans::theory
