#include "alternans/experiment/monitor.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "alternans/input/footprint.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans {
namespace {

constexpr double poll_every = 0.02;   // [s]
constexpr double first_status = 0.2;  // [s]; a shorter run writes only its last

// Work that has saved nothing yet is checkpointed early, in s.
double seconds_to_checkpoint(const Experiment& experiment, std::int64_t beats_saved) {
  const double every = experiment.checkpoint_every;
  return beats_saved == 0 ? std::min(every, first_checkpoint_seconds) : every;
}

}  // namespace

Monitor::Monitor(const Assignment& assignment, Supervisor& supervisor)
    : assignment_(assignment), supervisor_(supervisor), status_due_(first_status) {
  status_.beats = total_beats(assignment.experiment);
}

void Monitor::begin(std::int64_t beats_done, std::int64_t beats_left, double earlier_seconds) {
  first_beat_ = status_.beats_done = status_.beats_saved = beats_done;
  status_.beats_left = beats_left;
  earlier_work_ = status_.work_done();
  status_.seconds = earlier_seconds_ = earlier_seconds;
  began_ = polled_ = seconds_since(started_);
  checkpoint_due_ = began_ + seconds_to_checkpoint(assignment_.experiment, beats_done);
  if (beats_done == 0) return;
  assignment_.ranks.on_root([&] { store::write_status(assignment_.folder, status_); });
}

Monitor::Action Monitor::poll() {
  const double now = seconds_since(started_);
  const double elapsed = std::max(now - polled_, 1e-9);
  polled_ = now;
  Action action = now >= checkpoint_due_ ? Action::checkpoint : Action::go_on;
  if (supervisor_.must_stop(2 * (elapsed + checkpoint_seconds_))) action = Action::stop;
  const double growth = std::min(poll_every / elapsed, 4.0);
  std::array<std::int64_t, 2> agreed{static_cast<std::int64_t>(action),
                                     std::llround(static_cast<double>(stride_) * growth)};
  assignment_.ranks.min_each(agreed);
  beats_to_poll_ = stride_ = std::max<std::int64_t>(1, agreed[1]);

  const double work = status_.work_done() - earlier_work_;
  status_.seconds_left = work > 0 ? (now - began_) / work * status_.work_left() : 0;
  report(now);
  return static_cast<Action>(agreed[0]);
}

void Monitor::report(double now) {
  if (!assignment_.ranks.is_root()) return;
  status_.seconds = earlier_seconds_ + now;
  supervisor_.show_progress(status_);
  if (now < status_due_) return;
  status_due_ = now + assignment_.status_every;
  try {
    store::write_status(assignment_.folder, status_);
  } catch (const SystemError&) {
    // Not worth the run: a fault that lasts is reported by the next checkpoint.
  }
}

void Monitor::note_checkpoint(Clock::time_point begun, std::int64_t beats_saved) {
  checkpoint_seconds_ = seconds_since(begun);
  polled_ += checkpoint_seconds_;
  status_due_ = seconds_since(started_);
  checkpoint_due_ = status_due_ + assignment_.experiment.checkpoint_every;
  status_.beats_saved = beats_saved;
}

void Monitor::begin_study(std::int64_t beats_saved, double earlier_seconds) {
  const Experiment& experiment = assignment_.experiment;
  status_.beats_left = status_.beats;
  status_.beats_saved = beats_saved;
  status_.seconds = earlier_seconds_ = earlier_seconds;
  checkpoint_due_ = seconds_to_checkpoint(experiment, beats_saved);
  if (!experiment.model->cost) return;
  ModelSettings settings = experiment.settings;
  settings.grid = work_size(experiment).grid;
  study_seconds_ = experiment.model->cost(settings).seconds_per_beat *
                   static_cast<double>(status_.beats) / assignment_.ranks.size();
}

// A study does not know its beats, so its progress is the time spent against the time expected.
Monitor::Action Monitor::poll_study() {
  const double now = seconds_since(started_);
  const double elapsed = now - std::exchange(study_polled_, now);
  Action action = now >= checkpoint_due_ ? Action::checkpoint : Action::go_on;
  if (supervisor_.must_stop(2 * (elapsed + checkpoint_seconds_))) action = Action::stop;
  action = static_cast<Action>(assignment_.ranks.min(static_cast<std::int64_t>(action)));
  if (now >= polled_ + poll_every || action == Action::stop) {
    polled_ = now;
    const double spent = earlier_seconds_ + now;
    status_.seconds_left = std::max(study_seconds_ - spent, spent / 10);
    status_.beats_done =
        std::llround(static_cast<double>(status_.beats) * spent / (spent + status_.seconds_left));
    status_.beats_left = status_.beats - status_.beats_done;
    report(now);
  }
  return action;
}

store::RunStatus Monitor::end(store::RunState state, const std::string& failure) {
  status_.state = state;
  status_.failure = failure;
  status_.seconds = seconds();
  if (state != store::RunState::stopped) {
    if (assignment_.experiment.study != nullptr) status_.beats_done = status_.beats;
    status_.beats_saved = status_.beats_done;
    status_.beats_left = 0;
    status_.rests_left = status_.seconds_left = 0;
  }
  assignment_.ranks.on_root([&] { store::write_status(assignment_.folder, status_); });
  return status_;
}

}  // namespace alternans
