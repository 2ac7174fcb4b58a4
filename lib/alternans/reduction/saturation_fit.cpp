#include "alternans/reduction/saturation_fit.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "alternans/analysis/least_squares.hpp"
#include "alternans/reduction/smoother.hpp"

namespace alternans::reduction {
namespace {

using amplitude::CellResponse;

constexpr int rising = 70, easing = 50, opposing = 320;  // beats of the forcing
constexpr int upset = 6;  // beats on either side of the jump's making, which are left out

struct Sample {
  double linear;  // what the linear response gives
  double actual;
  double change;   // of the amplitude in that beat
  double weight;   // for its place
  double further;  // a term that is fitted besides
};

/// With the coefficient of the further term, whose usual size is given. A size of 0 leaves it out.
std::pair<amplitude::Saturation, double> saturation_of(const std::vector<Sample>& samples,
                                                       int segments, double further_size) {
  constexpr double slow_change = 0.001;    // of the range, in a beat
  constexpr double stiffness = 0.005;      // of the gains, against a change of their slope
  constexpr double least_evidence = 0.01;  // for the further term, relative to its size
  double range = 0;
  for (const Sample& sample : samples) range = std::max(range, std::abs(sample.linear));
  if (range == 0) return {};
  analysis::LeastSquares squares(segments + 1);  // each gain but the first, less 1, and the further
  Line row(segments + 2);
  const std::span unknown = std::span(row).subspan(1);
  double squared_weights = 0;
  for (const Sample& sample : samples) {
    const double place = std::pow(sample.linear / range, 2) * segments;
    const int k = std::min(static_cast<int>(place), segments - 1);
    std::ranges::fill(row, 0);
    row[k] = (k + 1 - place) * sample.linear;
    row[k + 1] = (place - k) * sample.linear;
    row.back() = further_size != 0 ? sample.further : 0;
    // While an amplitude changes fast, the slow variables lag behind it.
    const double weight = sample.weight / std::hypot(1, sample.change / (slow_change * range));
    squares.add(unknown, sample.actual - sample.linear, weight);
    squared_weights += weight * weight;
  }
  for (int k = 1; k < segments; ++k) {
    std::ranges::fill(row, 0);
    row[k - 1] = row[k + 1] = 1;
    row[k] = -2;
    squares.add(unknown, 0,
                stiffness * range * std::sqrt(static_cast<double>(samples.size()) / segments));
  }
  // Where the cable holds no node, nothing else would determine the further term.
  std::ranges::fill(row, 0);
  row.back() = further_size != 0 ? least_evidence * further_size * std::sqrt(squared_weights) : 1;
  squares.add(unknown, 0);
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

/// The fields of the maps in one beat of the cable.
struct Beat {
  Line c, a, d, c_next, a_next;

  Beat(const WaveMeasures& before, const WaveMeasures& now, const WaveMeasures& next, double apd)
      : c(amplitude_of(now.calcium, before.calcium)),
        a(amplitude_of(now.apd, before.apd)),
        d(a.size()),
        c_next(amplitude_of(next.calcium, now.calcium)),
        a_next(amplitude_of(next.apd, now.apd)) {
    for (std::size_t i = 0; i < d.size(); ++i)
      d[i] = (now.apd[i] + next.di[i] - before.apd[i] - now.di[i]) / (2 * apd) - a[i];
  }
};

class SaturationFit {
 public:
  SaturationFit(const Grid& grid, std::vector<Beat> beats, const Extent& points,
                const std::vector<double>& widths, CellResponse& response)
      : beats_(std::move(beats)),
        response_(response),
        by_di_(grid, response.di_kernel.on(widths)),
        by_calcium_(grid, response.calcium_kernel.on(widths)),
        feedback_(grid, response.feedback_kernel.on(widths)) {
    for (std::int64_t i = 0; i < grid.points; ++i) {
      if (points.distance_to(grid.x(i)) == 0) points_.push_back(i);
    }
    for (const Beat& beat : beats_) {
      for (const std::int64_t i : points_) largest_ = std::max(largest_, std::abs(beat.c[i]));
    }
  }

  void fit() {
    constexpr int c_segments = 24, a_segments = 6;
    const double cubic_size = std::abs(response_.gamma()) * std::pow(largest_, 3);
    response_.gamma_cubic = saturation_of(apd_samples(), a_segments, cubic_size).second;
    response_.a_saturation = saturation_of(apd_samples(), a_segments, 0).first;
    std::tie(response_.c_saturation, response_.node_feedback) =
        saturation_of(calcium_samples(), c_segments, cubic_size);
  }

 private:
  Line sources_of(Line c) const {
    for (double& value : c) value = response_.source_of(value);
    return c;
  }

  /// What the neighbours' calcium does to the APD, less what the cell's own would.
  Line by_neighbours(const Line& c) {
    const Line sources = sources_of(c);
    Line excess = by_calcium_(sources);
    for (std::size_t i = 0; i < c.size(); ++i) excess[i] -= response_.gamma() * sources[i];
    return excess;
  }

  // The few cells near a node decide where it rests, so they count for more.
  double weight_of(double excess) const {
    constexpr double emphasis = 6;
    return excess == 0 ? 1 : std::hypot(1, emphasis * excess / (response_.gamma() * largest_));
  }

  std::vector<Sample> apd_samples() {
    std::vector<Sample> samples;
    for (const auto& [c, a, d, c_next, a_next] : beats_) {
      Line cubes = c_next;
      for (double& value : cubes) value *= value * value;
      const Line from_di = by_di_(d), from_calcium = by_calcium_(sources_of(c_next));
      const Line from_cubes = by_calcium_(cubes), excess = by_neighbours(c);
      for (const std::int64_t i : points_) {
        samples.push_back({from_di[i] + from_calcium[i] - response_.apd_memory * a[i], a_next[i],
                           a_next[i] + a[i], weight_of(excess[i]), from_cubes[i]});
      }
    }
    return samples;
  }

  std::vector<Sample> calcium_samples() {
    std::vector<Sample> samples;
    for (const auto& [c, a, d, c_next, a_next] : beats_) {
      const Line fed_back = feedback_(c), excess = by_neighbours(c);
      for (const std::int64_t i : points_) {
        samples.push_back({response_.alpha * d[i] + response_.calcium_apd * a[i] + fed_back[i] -
                               response_.r * c[i],
                           c_next[i], c_next[i] + c[i], weight_of(excess[i]),
                           c_next[i] * c_next[i] * excess[i]});
      }
    }
    return samples;
  }

  std::vector<Beat> beats_;
  CellResponse& response_;
  Smoother by_di_, by_calcium_, feedback_;
  std::vector<std::int64_t> points_;
  double largest_ = 0;  // of c
};

}  // namespace

UnevenPacing forcing(double bcl, double apd, std::int64_t jump) {
  constexpr double most = 0.06;  // of the APD
  UnevenPacing pacing{{}, rising + easing, jump};
  const auto add = [&](int beats, double from, double to) {
    for (int n = 1; n <= beats; ++n) {
      const double part = std::lerp(from, to, 1.0 * n / beats);
      const double sign = pacing.waits.size() % 2 == 0 ? 1 : -1;
      pacing.waits.push_back(bcl + sign * most * apd * part * std::abs(part));
    }
  };
  add(rising, 0, 1);
  add(easing, 1, 0);
  add(opposing, 0, -1);
  return pacing;
}

bool fit_saturations(const Grid& grid, const std::vector<WaveMeasures>& waves, double apd,
                     const Extent& points, const std::vector<double>& widths,
                     CellResponse& response) {
  constexpr std::size_t fewest_waves = 20;
  if (waves.size() < fewest_waves) return false;
  std::vector<Beat> beats;
  for (int n = 1; n + 1 < std::ssize(waves); ++n) {
    if (std::abs(n - (rising + easing)) > upset)
      beats.emplace_back(waves[n - 1], waves[n], waves[n + 1], apd);
  }
  SaturationFit(grid, std::move(beats), points, widths, response).fit();
  return true;
}

}  // namespace alternans::reduction
