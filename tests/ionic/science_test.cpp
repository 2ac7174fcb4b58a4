// Short forms of the comparisons in docs/method/validation.md: speed must not change the science.

#include <gtest/gtest.h>

#include <iostream>

#include "ionic/patterns.hpp"

namespace alternans::ionic {
namespace {

/// The factor by which small alternans grows in a beat, going on from `state` at another BCL.
double growth(const Cells& cells, const State& state) {
  const auto model = cells.create();
  model->branch_from(state);
  const std::vector<Beat> beats = pace(*model, 24);
  // A difference of c in turn cancels the slow drift of the mean.
  const auto amplitude = [&](int n) { return beats[n].at("c")[25] - beats[n - 1].at("c")[25]; };
  return std::pow(amplitude(23) / amplitude(11), 1 / 12.0);
}

TEST(SlowScience, OnsetIsWithinAMillisecond) {
  constexpr double bcl = 356;
  const auto model = paper_cable(1, bcl).create();
  pace(*model, 60);
  const State state = model->save();
  const double fast = growth(paper_cable(1, bcl), state);
  const double per_ms =
      (growth(paper_cable(1, bcl + 2), state) - growth(paper_cable(1, bcl - 2), state)) / 4;
  const double shift = (growth(paper_cable(1, bcl).uniform(), state) - fast) / per_ms;
  const double onset = bcl + (1 - fast) / per_ms;
  std::cout << "Onset at BCL " << onset << " ms, and with uniform steps " << onset - shift << "\n";
  EXPECT_NEAR(onset, bcl, 2);
  EXPECT_LT(std::abs(shift), 1);
}

TEST(SlowScience, PatternIsThatOfUniformSteps) {
  const std::vector<double> c = pace(paper_cable(8, 330), 1000).back().at("c");
  // From the uniform run of input/validation/ionic_pattern.yaml.
  const std::vector<double> found = nodes(c);
  ASSERT_EQ(found.size(), 3U);
  EXPECT_NEAR(found[0] / 0.8705, 1, 0.1);
  EXPECT_NEAR(found[1] / 2.7195, 1, 0.1);
  EXPECT_NEAR(largest(c) / 0.4822, 1, 0.01);

  EXPECT_LT(roughness(c), 0.003);
}

}  // namespace
}  // namespace alternans::ionic
