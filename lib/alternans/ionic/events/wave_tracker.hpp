#pragma once

#include <cstdint>
#include <deque>
#include <memory>

#include "alternans/ionic/events/detector.hpp"
#include "alternans/ionic/events/wave.hpp"
#include "alternans/parallel/cable.hpp"

namespace alternans::ionic {

/// [ms] A point that stays above the threshold for longer never recovers.
inline constexpr double longest_apd = 10'000;

struct WaveRules {
  double stimulated_length = 0;  // [cm]
  /// [cm] A depolarisation spreads passively about this far, and so a wave can cross such a gap.
  double passive_reach = 0;
  /// Whether a wave is followed past a gap, an extra activation or a premature beat.
  bool goes_on = false;
};

/// Derives beats from the log of action potentials. From each stimulus it follows the wave along
/// the cable, and gives it the action potentials that overlap in time from point to point.
class WaveTracker {
 public:
  WaveTracker(const Cable& cable, Detector& detector, const WaveRules& rules);

  const WaveRules& rules() const { return rules_; }
  /// A beat began `age` [ms] ago, at the time `start`.
  void launch(double age, double start);
  /// [ms] After that, the first point fires within this time or not at all. It must come before
  /// follow().
  void set_latest_response(double time) { waves_.back().progress.link_repolarisation = time; }
  /// [ms] From the latest beat to the next.
  void set_wait(double wait) { waves_.back().timing.wait = wait; }
  /// The waves that are not over.
  std::int64_t travelling() const;
  /// Collective. Follows each wave as far as it has come, after the detector has passed `elapsed`.
  void follow(double elapsed);

  /// The number of the latest stimulus, counted from 1.
  std::int64_t paced() const { return oldest_ + std::ssize(waves_) - 1; }
  std::int64_t oldest_number() const { return oldest_; }
  /// Null if no wave is in flight.
  const Wave* oldest() const { return waves_.empty() ? nullptr : &waves_.front(); }
  /// Collective. Takes out the oldest wave, which must be over.
  Wave retire_oldest();

  /// These include the detector's log.
  void save(State& state) const;
  void restore(const State& state);
  /// Makes the next stimulus number 1.
  void renumber() { oldest_ -= paced(); }

 private:
  bool holds(std::int64_t point) const { return point >= cable_.begin() && point < cable_.end(); }
  bool follow_within_rank();
  bool examine_frontier(Wave& wave);
  const ActionPotential* candidate_for(Wave& wave, std::ptrdiff_t cell);
  void claim(Wave& wave, const ActionPotential& potential);
  void leave_gap(Wave& wave);
  std::int64_t drop_unclaimed();

  Cable cable_;
  Detector& detector_;
  WaveRules rules_;
  std::shared_ptr<Spool::Store> store_;
  std::deque<Wave> waves_;
  std::int64_t oldest_ = 1;
  std::int64_t log_depth_ = 0;  // on any rank
};

}  // namespace alternans::ionic
