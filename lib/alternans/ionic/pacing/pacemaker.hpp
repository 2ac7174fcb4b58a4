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
  explicit Pacemaker(const ModelSettings& settings);
  void set(const Parameters& parameters);
  void set_pulse(const Pulse& pulse) { pulse_ = pulse; }
  const Pulse& pulse() const { return pulse_; }

  /// From the next stimulus to the one after it, with neither noise nor control.
  Interval next_beat() const { return {bcl_, {{pulse_}}}; }
  /// A while with no stimulus.
  Interval pause() const;
  bool is_regular() const { return noise_ == 0 && gain_ == 0; }
  /// [ms] The wait after this beat's stimulus, before any control. Beats are numbered from 1.
  double noisy_wait(std::int64_t beat) const;
  double control_gain() const { return gain_; }

  /// [ms] since the start.
  double now() const { return origin_ + static_cast<double>(repeats_) * period_; }
  /// [ms] since the latest beat began, or NaN if there has been none.
  double since_beat() const { return since_beat_; }
  /// A beat began this long [ms] ago.
  void begin_beat(double age) { since_beat_ = age; }
  void pass(double duration);

  void save(State& state) const;
  void restore(const State& state);
  void reset_clock();

 private:
  Pulse pulse_;
  std::uint64_t seed_;
  double bcl_ = 0;    // [ms]
  double noise_ = 0;  // [ms]
  double gain_ = 0;
  // The time is a product, since a sum of 50,000 BCLs would drift.
  double origin_ = 0;  // [ms] when the intervals last changed their length
  double period_ = 0;  // [ms] that length
  std::int64_t repeats_ = 0;
  double since_beat_ = undefined;
};

}  // namespace alternans::ionic
