#pragma once

#include <cstdint>
#include <string>

#include "alternans/experiment/assignment.hpp"
#include "alternans/experiment/clock.hpp"

namespace alternans {

/// An early first checkpoint shows first results, and a disk's faults.
inline constexpr double first_checkpoint_seconds = 5;

/// Keeps a run's clock: agrees among its ranks when to checkpoint and when to stop, and keeps its
/// status up to date. Nothing that it decides can change a result.
class Monitor {
 public:
  enum class Action : std::int64_t { stop, checkpoint, go_on };

  Monitor(const Assignment& assignment, Supervisor& supervisor);

  /// Collective. Says where this job takes the run up.
  void begin(std::int64_t beats_done, std::int64_t beats_left, double earlier_seconds);
  /// Collective. Costs a decrement on most beats, and looks at the clock every 20 ms or so.
  Action after_beat(std::int64_t beats_done, std::int64_t beats_left) {
    status_.beats_done = beats_done;
    status_.beats_left = beats_left;
    return --beats_to_poll_ > 0 ? Action::go_on : poll();
  }
  void note_checkpoint(Clock::time_point begun, std::int64_t beats_saved);
  /// [ms] of a sheet's or slab's rests, in the checkpoint that was last written or read.
  void note_rest_saved(std::int64_t rest) { status_.rest_saved = rest; }
  /// In the beats that would fill them.
  void note_rests(double done, double left) {
    status_.rests_done = done;
    status_.rests_left = left;
  }
  bool has_advanced() const { return status_.beats_done > first_beat_; }

  /// Collective, as are begin() and after_beat() for a protocol.
  void begin_study(std::int64_t beats_saved, double earlier_seconds);
  Action poll_study();

  /// Spent on this run by all jobs, according to this rank.
  double seconds() const { return earlier_seconds_ + seconds_since(started_); }
  /// Collective. Writes the last status.
  store::RunStatus end(store::RunState state, const std::string& failure = {});

 private:
  Action poll();
  void report(double now);

  const Assignment& assignment_;
  Supervisor& supervisor_;
  store::RunStatus status_;
  Clock::time_point started_ = Clock::now();
  double earlier_seconds_ = 0;
  double study_seconds_ = 0;  // expected
  double earlier_work_ = 0;
  std::int64_t first_beat_ = 0;
  std::int64_t stride_ = 1;
  std::int64_t beats_to_poll_ = 1;
  // [s] after started_
  double began_ = 0;
  double polled_ = 0;
  double study_polled_ = 0;
  double status_due_ = 0;
  double checkpoint_due_ = 0;
  double checkpoint_seconds_ = 0;
};

}  // namespace alternans
