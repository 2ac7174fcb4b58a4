#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "alternans/model/settings.hpp"
#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// [mV] A rise that falls back before this is no action potential.
inline constexpr float plateau_floor = -30;

/// [ms] after the activation. A later dip of the voltage is no notch.
inline constexpr double latest_notch = 100;

/// [mV] The voltages by which a point's cycle is judged.
struct Levels {
  float threshold = 0;  // whose crossings bound an action potential
  float firing = 0;
  float near_rest = 0;  // no notch is this deep
};

/// The levels of a measure such as APD90, from each action potential's own rest and peak. Times are
/// in ms from the present.
///
/// The peak is known only after the upstroke has passed the level. So each point notes when it
/// passes the levels that a ladder of amplitudes would give.
class OwnLevels {
 public:
  /// What a point's voltage may be about to do.
  enum class Course {
    resting,     // anything; the rest follows it
    rising,      // fire, after a latency
    depolarised  // reach a higher peak
  };

  OwnLevels(std::ptrdiff_t cells, double percentage);

  double percentage() const { return percentage_; }
  Levels before_firing(std::ptrdiff_t cell) const;
  Levels after_firing(std::ptrdiff_t cell) const;
  /// The range within which the voltage need not be seen.
  std::pair<float, float> unseen_range(std::ptrdiff_t cell, Course course) const;

  /// Returns whether `v` is a new peak.
  bool see(std::ptrdiff_t cell, double time, double v, Course course);
  /// Whether the latest sample has shown where the voltage rests, and not only where it started.
  bool has_found_foot(std::ptrdiff_t cell) const {
    return !std::isnan(points_[cell].rate) && points_[cell].foot_time == points_[cell].time;
  }
  /// A stimulus begins at a cell that has not fired. Returns whether its present voltage is its
  /// rest, as it is unless an upstroke has begun.
  bool rest_here(std::ptrdiff_t cell, double time);
  /// The top of a curve through the samples that were seen.
  void see_top(std::ptrdiff_t cell, double v);
  /// The latest sample has fired, or has ended the action potential.
  void fire(std::ptrdiff_t cell);
  void end(std::ptrdiff_t cell);
  /// When the upstroke passed the threshold, or half of the amplitude if that is lower.
  double activation(std::ptrdiff_t cell) const;
  /// [mV] Of the latest action potential.
  double rest(std::ptrdiff_t cell) const { return points_[cell].rest; }
  double peak(std::ptrdiff_t cell) const { return points_[cell].peak; }

  /// The cell will return to `v` [mV]. If that lies above the level of its present or next action
  /// potential, it takes the place of that one's rest.
  void expect_rest(std::ptrdiff_t cell, double v);
  void pass(double elapsed);

  void save(State& state) const;
  /// A state from a run with the fixed `threshold` [mV] will do too.
  void restore(const State& state, double threshold);

 private:
  static constexpr int rungs = 16;
  static constexpr double least_shift = 2;  // [mV] of a rest, that is worth foreseeing
  struct Point {
    double time = undefined;  // of the latest sample
    double v = undefined;     // [mV]
    double rate = undefined;  // [mV/ms] up to it
    double foot = undefined;  // [mV] where the voltage last fell or rose slowly
    double foot_time = undefined;
    double least_rest = -infinity;   // [mV] towards which a point that awaits a wave is rising
    double coming_rest = -infinity;  // [mV] until the next action potential has ended
    double rest = undefined;         // [mV] of the latest action potential
    double peak = undefined;         // [mV]
    std::array<double, rungs> passed{};

    double base() const { return foot + least_shift > least_rest ? foot : least_rest; }
  };
  template <class Points, class Visit>
  static void for_each_field(Points& points, Visit visit);

  double percentage_;
  std::array<double, rungs> heights_;  // [mV] of the rungs above the rest
  std::vector<Point> points_;
};

}  // namespace alternans::ionic
