#pragma once

#include <cstdint>
#include <vector>

#include "alternans/ionic/pacing/stimulus.hpp"
#include "alternans/model/settings.hpp"
#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// A stretch of time that starts at the present, and its stimuli in order.
struct Interval {
  double duration = 0;  // [ms]
  std::vector<Stimulus> stimuli;
};

/// Decides the stimuli, and keeps the time.
class Pacemaker {
 public:
  explicit Pacemaker(const Options& options);
  void set(const Parameters& parameters) { bcl_ = parameters.at("bcl"); }

  /// From the next stimulus to the one after it.
  Interval next_beat() const { return {bcl_, {stimulus_}}; }
  /// A while with no stimulus.
  Interval pause() const;

  /// [ms] since the first stimulus.
  double now() const { return origin_ + static_cast<double>(repeats_) * period_; }
  void pass(const Interval& interval);

  void save(State& state) const;
  void restore(const State& state);
  void reset_clock();

 private:
  Stimulus stimulus_;
  double bcl_ = 0;
  // The time is a product, since a sum of 50,000 BCLs would drift.
  double origin_ = 0;  // [ms] when the intervals last changed their length
  double period_ = 0;  // [ms] that length
  std::int64_t repeats_ = 0;
};

}  // namespace alternans::ionic
