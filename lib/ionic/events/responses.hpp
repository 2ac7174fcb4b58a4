#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

#include "alternans/model/settings.hpp"
#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// [mV] Where a voltage first passes this, a divergence begins.
inline constexpr float wild_voltage = 1000;
inline bool is_wild(double voltage) {
  return !(std::abs(voltage) < wild_voltage);
}

/// One cell's action potential. What has not happened yet is NaN.
struct Response {
  double activation = undefined;    // [ms] after its own stimulus
  double apd = undefined;           // [ms]
  double calcium_peak = undefined;  // [uM]
};

/// A beat that has been paced and not yet handed over.
struct BeatInFlight {
  double age = 0;  // [ms] from its stimulus to the latest one
  double bcl = 0;  // [ms] from its stimulus to the next
  std::vector<Response> cells;
};

/// What one cell did in a midpoint step.
struct SlowStep {
  double time = 0;    // [ms] at its start
  double length = 0;  // [ms]
  double v_before = 0;
  double v_after = 0;
  double v_slope_change = 0;  // since the step before
  double calcium_after = 0;
  double calcium_slope_before = 0;  // that of the step before
  double calcium_slope = 0;
};

/// Measures the action potentials of this rank's cells, and files each cell's n-th under beat n.
/// Times are in ms since the latest stimulus. Cells past the last, a block's padding, are ignored.
class Responses {
 public:
  Responses(std::ptrdiff_t cells, double threshold);

  float threshold() const { return threshold_; }
  /// A rise through the threshold that falls back before this voltage is no action potential.
  float firing_level() const { return firing_level_; }

  void begin_beat(double bcl);
  void rise(std::ptrdiff_t cell, double time, double calcium);
  void fire(std::ptrdiff_t cell);
  void see_calcium(std::ptrdiff_t cell, double calcium);
  void fall(std::ptrdiff_t cell, double time, double calcium);
  void diverge(std::ptrdiff_t cell, double time);
  void observe_slow_step(std::ptrdiff_t cell, const SlowStep& step);

  std::int64_t paced() const { return oldest_ + std::ssize(beats_) - 1; }
  std::int64_t oldest() const { return oldest_; }
  const std::deque<BeatInFlight>& beats() const { return beats_; }
  /// The beat before the oldest: all NaN at the start.
  const BeatInFlight& previous() const { return previous_; }
  /// The time [ms] since the oldest beat's stimulus, at the end of the latest beat.
  double oldest_age() const { return beats_.front().age + beats_.back().bcl; }
  /// Whether the cell is above the threshold and may yet fire.
  bool is_rising(std::ptrdiff_t cell) const { return !std::isnan(rise_time_[cell]); }
  /// The time and the cell where a voltage first went wild in this beat; the time may be infinite.
  std::pair<double, std::ptrdiff_t> first_wild() const { return first_wild_; }
  void retire_oldest();

  void save(State& state) const;
  void restore(const State& state);
  /// Makes the next beat number 1.
  void renumber();

 private:
  BeatInFlight* beat_of(std::ptrdiff_t cell);

  float threshold_;
  float firing_level_;
  std::vector<std::int64_t> fired_;  // the number of each cell's latest action potential
  std::vector<double> rise_time_;    // of a rise that has not fired yet, else NaN
  std::vector<double> calcium_peak_;
  std::int64_t oldest_ = 1;
  std::deque<BeatInFlight> beats_;
  BeatInFlight previous_;
  std::pair<double, std::ptrdiff_t> first_wild_ = {infinity, 0};
};

}  // namespace alternans::ionic
