#include "alternans/reduction/saturation_fit.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/analysis/least_squares.hpp"
#include "alternans/reduction/smoother.hpp"

namespace alternans::reduction {
namespace {

constexpr int rising = 70, easing = 50, opposing = 320;  // beats of the forcing
constexpr int upset = 6;  // beats on either side of the jump's making, which are left out

struct Sample {
  double linear;  // what the linear response gives
  double actual;
  double change;       // of the amplitude in that beat
  double further = 0;  // a term that is fitted besides
};

// While an amplitude changes fast, the slow variables lag behind it. So such samples count only
// where there are no others.
std::pair<amplitude::Saturation, double> saturation_of(const std::vector<Sample>& samples,
                                                       int segments, double usual_further = 0) {
  constexpr double slow_change = 0.001;    // of the range, in a beat
  constexpr double stiffness = 0.005;      // of the gains, against a change of their slope
  constexpr double least_evidence = 0.01;  // for the further term, relative to its usual size
  double range = 0;
  for (const Sample& sample : samples) range = std::max(range, std::abs(sample.linear));
  if (range == 0) return {};
  analysis::LeastSquares squares(segments +
                                 1);  // each gain but the first, less 1; the further term
  double weights = 0;
  Line row(segments + 2);
  const std::span unknown = std::span(row).subspan(1);
  for (const auto& [linear, actual, change, further] : samples) {
    const double place = std::pow(linear / range, 2) * segments;
    const int k = std::min(static_cast<int>(place), segments - 1);
    std::ranges::fill(row, 0);
    row[k] = (k + 1 - place) * linear;
    row[k + 1] = (place - k) * linear;
    row.back() = further;
    const double weight = 1 / std::hypot(1, change / (slow_change * range));
    squares.add(unknown, actual - linear, weight);
    weights += weight * weight;
  }
  const double weight = stiffness * range * std::sqrt(1.0 * samples.size() / segments);
  for (int k = 1; k < segments; ++k) {
    std::ranges::fill(row, 0);
    row[k - 1] = row[k + 1] = 1;
    row[k] = -2;
    squares.add(unknown, 0, weight);
  }
  std::ranges::fill(row, 0);
  row.back() = 1;
  // Where the cable holds no node, nothing else would determine it.
  squares.add(unknown, 0,
              usual_further == 0 ? 1
                                 : least_evidence * std::abs(usual_further) * std::pow(range, 3) *
                                       std::sqrt(weights));
  const Line coefficients = squares.solve().coefficients;
  amplitude::Saturation saturation{range, {1}};
  for (int k = 0; k < segments; ++k) saturation.gains.push_back(1 + coefficients[k]);
  return {saturation, coefficients.back()};
}

/// As the ionic model's c and a. A cell with no calcium has no c.
Line amplitude_of(const Line& now, const Line& before) {
  Line amplitude(now.size());
  std::ranges::transform(now, before, amplitude.begin(), [](double x, double earlier) {
    return x + earlier > 0 ? (x - earlier) / (x + earlier) : 0;
  });
  return amplitude;
}

}  // namespace

UnevenPacing forcing(double bcl, double apd, std::int64_t jump) {
  constexpr double most = 0.06;  // of the APD
  UnevenPacing pacing{{}, rising + easing, jump};
  const auto add = [&](int beats, double from, double to) {
    for (int n = 1; n <= beats; ++n) {
      const double part = std::lerp(from, to, 1.0 * n / beats);
      pacing.waits.push_back(bcl + (pacing.waits.size() % 2 == 0 ? 1 : -1) * most * apd * part *
                                       std::abs(part));
    }
  };
  add(rising, 0, 1);
  add(easing, 1, 0);
  add(opposing, 0, -1);
  return pacing;
}

bool fit_saturations(const Grid& grid, const std::vector<WaveMeasures>& waves, double apd,
                     const Extent& points, const std::vector<double>& widths,
                     amplitude::CellResponse& response) {
  constexpr std::size_t fewest_waves = 20;
  constexpr int c_segments = 24, a_segments = 6;
  if (waves.size() < fewest_waves) return false;
  Smoother by_di(grid, response.di_kernel.on(widths));
  Smoother by_calcium(grid, response.calcium_kernel.on(widths));
  Smoother feedback(grid, response.feedback_kernel.on(widths));
  std::vector<Sample> of_c, of_a;
  for (std::size_t n = 1; n + 1 < waves.size(); ++n) {
    if (std::abs(static_cast<int>(n) - (rising + easing)) <= upset) continue;
    const WaveMeasures &before = waves[n - 1], &now = waves[n], &next = waves[n + 1];
    const Line c = amplitude_of(now.calcium, before.calcium), a = amplitude_of(now.apd, before.apd);
    const Line c_next = amplitude_of(next.calcium, now.calcium);
    const Line a_next = amplitude_of(next.apd, now.apd);
    Line d(a.size());
    for (std::size_t i = 0; i < d.size(); ++i)
      d[i] = (now.apd[i] + next.di[i] - before.apd[i] - now.di[i]) / (2 * apd) - a[i];
    const Line spread = by_calcium(c);
    const Line fed_back = feedback(c), from_di = by_di(d), from_calcium = by_calcium(c_next);
    for (std::int64_t i = 0; i < grid.points; ++i) {
      if (points.distance_to(grid.x(i)) > 0) continue;
      of_c.push_back(
          {response.alpha * d[i] + response.calcium_apd * a[i] + fed_back[i] - response.r * c[i],
           c_next[i], c_next[i] + c[i],
           c_next[i] * c_next[i] * (spread[i] - response.gamma() * c[i])});
      of_a.push_back(
          {from_di[i] + from_calcium[i] - response.apd_memory * a[i], a_next[i], a_next[i] + a[i]});
    }
  }
  std::tie(response.c_saturation, response.node_feedback) =
      saturation_of(of_c, c_segments, response.gamma());
  response.a_saturation = saturation_of(of_a, a_segments).first;
  return true;
}

}  // namespace alternans::reduction
