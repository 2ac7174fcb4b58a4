#include "alternans/theory/voltage.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace alternans::theory {
namespace {

double frequency(const Mode& mode) {
  return 2 * std::numbers::pi * mode.velocity / mode.wavelength;
}

TEST(VoltageOnset, TravelsAsEchebarriaAndKarmaFoundWithoutAsymmetry) {
  for (const auto method : {exact_voltage_onset, asymptotic_voltage_onset}) {
    const Mode mode = method({.lambda = 48, .xi = 1.5}).first;
    EXPECT_EQ(mode.pattern, Pattern::travelling);
    EXPECT_NEAR(mode.r1, 1.5 / 16, 1e-14);  // (3/2) (xi / 2 lambda)^(2/3)
    EXPECT_NEAR(mode.wavelength, 4 * std::numbers::pi / std::numbers::sqrt3 * 6, 1e-12);
    EXPECT_NEAR(frequency(mode), 1.5 * std::numbers::sqrt3 / 16, 1e-14);
  }
}

// Expected: the leading eigenvalue of the dense operator at dx = 0.25, extrapolated from L = 60
// and L = 120 to an endless cable.
TEST(VoltageOnset, MatchesTheEigenvaluesOfALongCable) {
  const Mode forward = exact_voltage_onset({.lambda = 30, .w = 0.2}).first;
  EXPECT_NEAR(forward.r1, 0.1272, 6e-4);
  EXPECT_NEAR(frequency(forward), 0.1257, 6e-4);
  const Mode backward = exact_voltage_onset({.lambda = 30, .w = -0.2}).first;
  EXPECT_NEAR(backward.r1, 0.0758, 6e-4);
  EXPECT_NEAR(frequency(backward), 0.2138, 6e-4);
  const Mode standing = exact_voltage_onset({.lambda = 30, .w = 0.6}).first;
  EXPECT_EQ(standing.pattern, Pattern::standing);
  EXPECT_NEAR(standing.r1, 0.05555556, 1e-8);
  EXPECT_EQ(standing.velocity, 0);
}

TEST(VoltageOnset, HasNoTravellingModeAtGreatAsymmetryOrFlatRestitution) {
  EXPECT_FALSE(exact_voltage_onset({.lambda = 30, .w = 2}).travelling);
  const Mode flat = exact_voltage_onset({.w = 0.3}).first;
  EXPECT_EQ(flat.pattern, Pattern::uniform);
  EXPECT_EQ(flat.r1, 0);
}

}  // namespace
}  // namespace alternans::theory
