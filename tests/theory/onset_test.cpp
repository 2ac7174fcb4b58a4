#include "alternans/theory/onset.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>

namespace alternans::theory {
namespace {

MapParameters paper_maps(double lambda, double beta = 0, double w = 0) {
  return {.lambda = lambda, .eta = 0.3, .beta = beta, .w = w};
}

double drawn_between(double low, double high) {
  return low + (high - low) * *rc::gen::resize(100, rc::gen::inRange(0, 1001)) / 1000;
}

void expect_mode(const Mode& mode, double r1, double wavelength, double velocity, double r1_error) {
  EXPECT_EQ(mode.pattern, Pattern::travelling);
  EXPECT_NEAR(mode.r1, r1, r1_error);
  EXPECT_NEAR(mode.wavelength, wavelength, 5e-4);
  EXPECT_NEAR(mode.velocity, velocity, 5e-5);
}

TEST(ExactOnset, MatchesAnIndependentSolutionOfTheSaddle) {
  expect_mode(exact_onset(paper_maps(15)).first, 0.74036, 17.945, 0.1510, 5e-6);
  expect_mode(exact_onset(paper_maps(30)).first, 0.72480, 22.570, 0.1289, 5e-6);
  expect_mode(exact_onset(paper_maps(30, 0.2)).first, 0.66319, 22.570, 0.1797, 5e-6);
}

TEST(AsymptoticOnset, GivesThePapersFormulas) {
  expect_mode(asymptotic_onset(paper_maps(15)).first, 0.7370, 17.893, 0.1500, 5e-5);
  expect_mode(asymptotic_onset(paper_maps(30)).first, 0.7233, 22.544, 0.1286, 5e-5);
  const Mode standing = asymptotic_onset(paper_maps(30, 0, 0.4)).first;
  EXPECT_EQ(standing.pattern, Pattern::standing);
  EXPECT_NEAR(standing.r1, 0.7125, 1e-12);
  EXPECT_NEAR(standing.wavelength, 21.766, 5e-4);
  EXPECT_EQ(standing.velocity, 0);
}

// The expected onsets are from the eigenvalues of the dense linear map, with L = 80 and dx = 0.25.
TEST(ExactOnset, AStandingWaveComesFirstWhenTheKernelIsSkewedEnough) {
  const Onset onset = exact_onset(paper_maps(30, 0, 0.4));
  EXPECT_EQ(onset.first.pattern, Pattern::standing);
  EXPECT_NEAR(onset.first.r1, 0.71278, 2e-5);
  EXPECT_NEAR(onset.first.wavelength, 21.29, 5e-3);
  EXPECT_EQ(onset.first.velocity, 0);
  EXPECT_NEAR(onset.travelling.value_or(Mode{}).r1, 0.745, 5e-4);

  EXPECT_EQ(exact_onset(paper_maps(30, 0, 0.2)).first.pattern, Pattern::standing);
  const Mode less_skewed = exact_onset(paper_maps(30, 0, 0.1)).first;
  EXPECT_EQ(less_skewed.pattern, Pattern::travelling);
  EXPECT_NEAR(less_skewed.r1, 0.7286, 6e-4);
}

TEST(Onset, FlatRestitutionAlternatesUniformly) {
  for (const auto method : {exact_onset, asymptotic_onset}) {
    const Mode mode = method(paper_maps(infinity, 0.2, 0.3)).first;
    EXPECT_EQ(mode.pattern, Pattern::uniform);
    EXPECT_NEAR(mode.r1, 1 - 0.3 / 0.8, 1e-12);
    EXPECT_EQ(mode.wavelength, infinity);
    EXPECT_EQ(mode.velocity, 0);
  }
}

TEST(Onset, WithoutPositiveCouplingEachCellAlternatesByItself) {
  for (const auto method : {exact_onset, asymptotic_onset}) {
    for (const double eta : {0.0, -0.3}) {
      for (const double lambda : {15.0, infinity}) {
        const Mode mode = method({.lambda = lambda, .eta = eta, .beta = 0.1, .w = 0.2}).first;
        EXPECT_EQ(mode.pattern, Pattern::cell_to_cell);
        EXPECT_EQ(mode.r1, 1);
      }
    }
  }
}

TEST(Onset, SteepRestitutionLeavesNoStableState) {
  for (const auto method : {exact_onset, asymptotic_onset}) {
    const Mode mode = method(paper_maps(30, 1.5)).first;
    EXPECT_EQ(mode.pattern, Pattern::no_onset);
    EXPECT_TRUE(std::isnan(mode.r1));
  }
}

RC_GTEST_PROP(Onset, LengthsScaleWithXi, ()) {
  const MapParameters unit =
      paper_maps(drawn_between(1, 200), drawn_between(0, 0.5), drawn_between(-1, 1));
  MapParameters scaled = unit;
  scaled.xi = drawn_between(0.1, 5);
  scaled.lambda *= scaled.xi;
  scaled.w *= scaled.xi;
  for (const auto method : {exact_onset, asymptotic_onset}) {
    const Mode expected = method(unit).first;
    const Mode mode = method(scaled).first;
    RC_ASSERT(std::abs(mode.r1 - expected.r1) < 1e-10);
    RC_ASSERT(std::abs(mode.wavelength / scaled.xi - expected.wavelength) < 1e-6);
    RC_ASSERT(std::abs(mode.velocity / scaled.xi - expected.velocity) < 1e-8);
  }
}

// A wrong coefficient in an expansion would leave an error of one order lower.
RC_GTEST_PROP(Onset, TheExpansionsErrByTheOrderThatTheyDrop, ()) {
  const double lambda = std::pow(10, drawn_between(4, 8));
  const double small = std::pow(lambda, -2.0 / 3);
  MapParameters maps = paper_maps(lambda, drawn_between(0, 0.4));
  maps.eta = drawn_between(0.05, 0.4);
  const Mode exact = exact_onset(maps).first;
  const Mode expansion = asymptotic_onset(maps).first;
  RC_ASSERT(std::abs(expansion.r1 - exact.r1) < 5 * small * small);
  RC_ASSERT(std::abs(expansion.wavelength / exact.wavelength - 1) < small);
  RC_ASSERT(std::abs(expansion.velocity / exact.velocity - 1) < 3 * small);

  maps.w = drawn_between(0.2, 1);
  const Mode standing = exact_onset(maps).first;
  const double loss = 1 / (maps.w * lambda);
  RC_ASSERT(standing.pattern == Pattern::standing);
  RC_ASSERT(std::abs(asymptotic_onset(maps).first.r1 - standing.r1) < loss * loss + 1e-14);
}

}  // namespace
}  // namespace alternans::theory
