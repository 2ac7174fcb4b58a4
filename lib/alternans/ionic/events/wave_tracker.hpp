#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>

#include "alternans/ionic/events/activation_log.hpp"
#include "alternans/ionic/events/detector.hpp"
#include "alternans/ionic/events/wave.hpp"
#include "alternans/ionic/geometry/geometry.hpp"

namespace alternans::ionic {

/// [ms] Tissue that has not fired by itself in this time is taken to be quiescent.
inline constexpr double longest_diastole = 10'000;

struct WaveRules {
  Pulse pulse;  // the first, which is that of each wave whose state has none
  /// [cm] A depolarisation spreads passively about this far, and so a wave can cross such a gap.
  double passive_reach = 0;
  /// Whether a wave is followed past an extra activation or a premature beat.
  bool continues_after_block = false;
  KeptActivations kept = KeptActivations::none;
  bool has_calcium = true;
  bool is_unpaced = false;  // the tissue beats by itself
};

/// Makes beats of the action potentials of any tissue. Each of those descends from a stimulus or
/// from none. It belongs to that stimulus's beat, unless its point has had this beat or a later
/// one, and otherwise is extra. A wave is over once those of its beat have ended.
class WaveTracker {
 public:
  /// Collective. The geometry and the detector must outlive it.
  WaveTracker(const Geometry& geometry, Detector& detector, const WaveRules& rules);

  const WaveRules& rules() const { return rules_; }
  /// A beat began `age` [ms] ago, at the time `start`.
  void launch(double age, double start, const Pulse& pulse);
  /// [ms] From the latest beat to the next.
  void set_wait(double wait) { waves_.back().timing.wait = wait; }
  /// Makes the present `elapsed` [ms] later, as the detector has.
  void pass(double elapsed);
  /// Collective. Follows each wave up to the present, which is the time `now` [ms].
  void follow(double now);
  /// The waves that are not over.
  std::int64_t travelling() const;

  /// The number of the latest stimulus, counted from 1.
  std::int64_t paced() const { return oldest_ + std::ssize(waves_) - 1; }
  std::int64_t oldest_number() const { return oldest_; }
  /// Null if no wave is in flight.
  const Wave* oldest() const { return waves_.empty() ? nullptr : &waves_.front(); }
  /// Takes out the oldest wave, which must be over.
  Wave retire_oldest();
  /// Of the wave that was retired last.
  Conduction conduction_of(const Wave& wave) const;
  /// Collective. As that of a Model, at the time `now` [ms].
  Excitation take_excitation(bool is_last, double now);

  /// Only once it has followed the waves up to the present.
  void save(State& state) const;
  /// Collective, after the detector.
  void restore(const State& state);
  /// Makes the next stimulus number 1, and the present the time 0.
  void renumber();

 private:
  /// Of a point's ongoing action potential. The numbers are part of the checkpoint format.
  enum Kind : std::uint8_t { none, of_beat, extra };
  /// What this rank finds of a wave in one interval. The least over the ranks counts.
  struct Findings {
    std::int64_t first_hit = nowhere;
    std::int64_t first_early = nowhere;
    std::int64_t first_stuck = nowhere;
    std::int64_t is_passive = 1;
    std::int64_t has_ended = 1;
    std::int64_t quiet_for = nowhere;  // [us] since it last made a point fire
  };
  /// An action potential that belongs to no beat.
  struct Stray {
    std::ptrdiff_t cell;
    double firing;
    double origin;
    std::int64_t latest_beat;  // that its point had had
    bool is_new;
    bool is_stuck;
  };

  const Domain& domain() const { return geometry_.domain(); }
  Wave* travelling_wave(double number);
  EventLog collect();
  void list_firings(const EventLog& log);
  void trace();
  double origin_by_time(std::ptrdiff_t cell, const ActionPotential& potential);
  void assign_all(const EventLog& log, bool is_by_time, double now);
  void assign(std::ptrdiff_t cell, const ActionPotential& potential, double origin, double now);
  void agree_on_waves();
  void blame_strays(std::vector<std::int64_t>& least, std::vector<std::int64_t>& counts);
  std::int64_t nearest_gap(const Wave& wave) const;

  const Geometry& geometry_;
  Detector& detector_;
  WaveRules rules_;
  std::shared_ptr<Spool::Store> store_;
  std::deque<Wave> waves_;
  std::int64_t oldest_ = 1;
  WaveProgress upcoming_;  // of the wave that is launched next
  EventLog early_;         // action potentials that ended before their beat was launched
  Firings firings_;
  ActivationLog activations_;
  double unfollowed_ = 0;  // [ms]

  // Of each point in the domain.
  std::vector<std::int64_t> latest_beat_;  // whose action potential has ended there
  std::vector<double> latest_firing_;      // [ms] from when the waves were last followed
  std::vector<double> latest_origin_;
  std::vector<Kind> ongoing_;

  // Scratch of one interval.
  std::vector<Findings> findings_;
  std::vector<Stray> strays_;
};

}  // namespace alternans::ionic
