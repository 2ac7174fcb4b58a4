// Short forms of the comparisons in docs/validation.md: speed must not change the science.

#include <gtest/gtest.h>

#include <iostream>

#include "ionic/pacing.hpp"

namespace alternans::ionic {
namespace {

Cells paper_cable(double length, double bcl) {
  return {length, {{"bcl", bcl}, {"u", 10}, {"tau_j_scale", 9}}};
}

std::vector<double> nodes(const std::vector<double>& c) {
  std::vector<double> places;
  for (std::size_t i = 0; i + 1 < c.size(); ++i) {
    if (c[i] * c[i + 1] >= 0) continue;
    places.push_back(0.02 * (static_cast<double>(i) + c[i] / (c[i] - c[i + 1])));
  }
  return places;
}

double largest(const std::vector<double>& c) {
  return std::max(*std::max_element(c.begin(), c.end()), -*std::min_element(c.begin(), c.end()));
}

/// The factor by which small alternans grows in a beat, going on from `state` at another BCL.
double growth(const Cells& cells, const State& state) {
  const auto model = cells.create();
  model->branch_from(state);
  const std::vector<Beat> beats = pace(*model, 24);
  // A difference of c in turn cancels the slow drift of the mean.
  const auto amplitude = [&](int n) { return beats[n].at("c")[25] - beats[n - 1].at("c")[25]; };
  return std::pow(amplitude(23) / amplitude(11), 1 / 12.0);
}

TEST(Science, OnsetIsWithinAMillisecond) {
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

TEST(Science, PatternIsThatOfUniformSteps) {
  const std::vector<double> c = pace(paper_cable(8, 330), 1000).back().at("c");
  // From the uniform run of input/validation/ionic_pattern.yaml.
  const std::vector<double> found = nodes(c);
  ASSERT_EQ(found.size(), 3U);
  EXPECT_NEAR(found[0] / 0.8705, 1, 0.1);
  EXPECT_NEAR(found[1] / 2.7195, 1, 0.1);
  EXPECT_NEAR(largest(c) / 0.4822, 1, 0.01);

  // Between the nodes no cell stands out from its neighbours by more than 0.3% of the amplitude.
  for (std::size_t i = 15; i + 1 < c.size(); ++i) {
    const auto is_near = [&](double x) {
      return std::abs(0.02 * static_cast<double>(i) - x) < 0.3;
    };
    if (std::any_of(found.begin(), found.end(), is_near)) continue;
    EXPECT_NEAR(c[i], (c[i - 1] + c[i + 1]) / 2, 0.003 * largest(c)) << "cell " << i;
  }
}

}  // namespace
}  // namespace alternans::ionic
