#pragma once

#include <cstdint>
#include <deque>
#include <optional>

#include "alternans/input/experiment.hpp"
#include "alternans/model/state.hpp"

namespace alternans {

/// A hold, or one step of a ramp.
struct Step {
  std::int64_t stage = 0;
  std::int64_t step = 0;
  std::int64_t first_beat = 1;
  std::int64_t last_beat = 0;
  bool ended_early = false;
  std::optional<double> until_steady;
  Parameters parameters;
  PatternScales scales;
  Pulse pulse;
};

/// A run's place in its protocol. Results can come some beats after their stimulus, so it keeps
/// the steps from that of the last finished beat to the one being paced.
class Schedule {
 public:
  explicit Schedule(const Experiment& experiment);

  std::int64_t paced() const { return paced_; }
  std::int64_t finished() const { return finished_; }
  /// At most.
  std::int64_t beats_left() const { return present().last_beat - paced_ + beats_after_; }
  /// The step of the beat that was paced last.
  const Step& present() const { return steps_.back(); }
  /// The nearest step that is still known.
  const Step& step_of(std::int64_t beat) const;

  /// Whether any beat or rest is still to come.
  bool has_more() const { return beats_left() > 0 || rest_parts_left_ > 0 || next_rest(); }
  /// Of the beat or the rest that was begun last.
  Parameters in_force() const;
  /// Of a beat of this step.
  Parameters parameters_of(const Step& step, std::int64_t beat) const;

  /// Counts a rest as taken, and returns its length [ms], if one comes before the next beat. On a
  /// sheet or slab it comes in parts, since a spiral can run for hours in one.
  std::optional<double> begin_rest();
  /// [ms] Of all the rests that were begun.
  double time_rested() const;
  /// Counts the next beat as paced. Returns whether it has other parameters than the last.
  bool begin_beat();
  /// Counts `beat` as finished, and returns its step.
  const Step& finish(std::int64_t beat);
  /// Ends the present step with the beat that was paced last.
  void end_step();

  void save(State& state) const;
  /// The protocol may have been extended since save().
  void restore(const State& state);

 private:
  std::optional<std::int64_t> next_rest() const;
  /// [ms] Of each part of the latest rest.
  double rest_part() const;
  /// The first stage from this one on that is no rest.
  std::int64_t with_beats_from(std::int64_t stage) const;
  void begin_step(std::int64_t stage, std::int64_t step, std::int64_t first_beat);

  const Experiment& experiment_;
  std::deque<Step> steps_;
  std::int64_t paced_ = 0;
  std::int64_t finished_ = 0;
  std::int64_t beats_after_ = 0;  // in the steps after the present one
  std::int64_t rested_ = -1;      // the stage of the latest rest
  std::int64_t rest_parts_left_ = 0;
};

}  // namespace alternans
