#include "alternans/experiment/pacing.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "alternans/analysis/tracker.hpp"
#include "alternans/experiment/monitor.hpp"
#include "alternans/experiment/recorder.hpp"
#include "alternans/experiment/resumption.hpp"
#include "alternans/experiment/stop.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans {
namespace {

using store::RunState;
using Action = Monitor::Action;

/// Tests `until_steady` on every tenth beat of a step, against the beat two before it.
class SteadinessTest {
 public:
  /// Collective. c and a say nothing of blocked tissue, so no step with a recent block passes.
  bool passes(const Communicator& ranks, const BeatView& view, const Step& step,
              const analysis::BlockTally& blocks) {
    constexpr std::int64_t period = 10;
    if (!step.until_steady) return false;
    const std::int64_t phase = (view.beat - step.first_beat + 1) % period;
    if (phase == period - 2) {
      c_.assign(view.c.begin(), view.c.end());
      a_.assign(view.a.begin(), view.a.end());
      is_waiting_ = true;
    }
    if (phase != 0 || !is_waiting_) return false;
    is_waiting_ = false;
    if (!blocks.has_no_gaps_since(view.beat - period + 1)) return false;
    const auto is_near = [limit = *step.until_steady](double now, double before) {
      return std::abs(now - before) <= limit;
    };
    return !ranks.any(!std::equal(view.c.begin(), view.c.end(), c_.begin(), is_near) ||
                      !std::equal(view.a.begin(), view.a.end(), a_.begin(), is_near));
  }

  void save(State& state) const {
    if (!is_waiting_) return;
    state.fields["steady_c"] = c_;
    state.fields["steady_a"] = a_;
  }

  void restore(const State& state) {
    is_waiting_ = state.fields.contains("steady_c");
    if (!is_waiting_) return;
    c_ = state.field("steady_c");
    a_ = state.field("steady_a");
  }

 private:
  std::vector<double> c_;
  std::vector<double> a_;
  bool is_waiting_ = false;
};

class PacedRun {
 public:
  PacedRun(const Assignment& assignment, Supervisor& supervisor)
      : assignment_(assignment),
        experiment_(assignment.experiment),
        supervisor_(supervisor),
        monitor_(assignment, supervisor),
        model_(experiment_.model->create(assignment.ranks, experiment_.settings)),
        schedule_(experiment_),
        tracker_(model_->cable()),
        recorder_(assignment, model_->cable()) {}

  store::RunStatus carry_out() {
    begin();
    try {
      while (schedule_.beats_left() > 0) {
        pace_beat();
        const Action action = after_beat();
        if (action == Action::go_on || schedule_.beats_left() == 0) continue;
        commit(snapshot(), false);
        if (action == Action::stop) return end(RunState::stopped);
      }
      return run_out();
    } catch (const SimulationFailure& failure) {
      recorder_.record_failure(schedule_.step_of(failure.beat()), failure.beat(), failure.what());
      recorder_.publish();
      return end(RunState::failed, failure.what());
    }
  }

 private:
  void begin() {
    const Communicator& ranks = assignment_.ranks;
    if (ranks.is_root()) supervisor_.inform(model_->method());
    double earlier_seconds = 0;
    if (const auto stored = find_checkpoint(assignment_, model_->cable(), supervisor_)) {
      schedule_.restore(stored->run);
      model_->set_parameters(schedule_.present().parameters);
      model_->restore(stored->model);
      tracker_.restore(stored->run);
      steadiness_.restore(stored->run);
      recorder_.restore(stored->run, schedule_);
      earlier_seconds = stored->run.list("seconds").at(0);
      if (ranks.is_root()) {
        supervisor_.inform(
            fmt::format("continuing from the checkpoint at beat {}", schedule_.paced()));
      }
    } else if (experiment_.initial_from && experiment_.settings.start_of_each_point.empty()) {
      ranks.on_root([&] { store::inspect_checkpoint(assignment_.origin); });
      model_->branch_from(store::read_checkpoint(model_->cable(), assignment_.origin).model);
    }
    monitor_.begin(schedule_.paced(), schedule_.beats_left(), earlier_seconds);
  }

  store::RunStatus end(RunState state, const std::string& failure = {}) {
    recorder_.close();  // no later job will tidy up after a run whose status says that it has ended
    return monitor_.end(state, failure);
  }

  Action after_beat() { return monitor_.after_beat(schedule_.paced(), schedule_.beats_left()); }

  void pace_beat() {
    if (schedule_.begin_beat()) model_->set_parameters(schedule_.present().parameters);
    model_->advance(recorder_.listener_for(schedule_.paced()));
    while (const auto beat = model_->next_result()) take_result(*beat);
  }

  void take_result(std::int64_t beat) {
    const std::string& c = experiment_.model->pattern_field;
    static const std::string a = "a";
    const Step& step = schedule_.finish(beat);
    if (model_->conduction().is_struck) warn_of_struck_plateau(beat);
    const BeatView view{beat,        model_->field(c),     model_->field(a),
                        step.scales, model_->conduction(), step.first_beat};
    tracker_.observe(view);
    if (beat == tracker_.blocks().first_beat() && assignment_.ranks.is_root()) {
      supervisor_.inform(fmt::format("the first block is at beat {}, x = {:.6g}; the run goes on",
                                     beat, view.conduction.block_position));
    }
    if (&step == &schedule_.present() &&
        steadiness_.passes(assignment_.ranks, view, step, tracker_.blocks())) {
      schedule_.end_step();
    }
    if (beat == step.last_beat || beat % experiment_.output_every == 0) {
      const ProfiledActivity profiled(Activity::output);
      Pattern pattern = tracker_.describe(view);
      if (c != "c") pattern.c_max = undefined;
      recorder_.record(*model_, step, pattern);
    }
  }

  void warn_of_struck_plateau(std::int64_t beat) {
    if (std::exchange(has_warned_of_plateau_, true) || !assignment_.ranks.is_root()) return;
    supervisor_.warn(fmt::format(
        "beat {} came before beat {} had repolarised. Near the pacing site, the APD of any beat "
        "that is followed by a failure to capture includes the effect of that stimulus",
        beat + 1, beat));
  }

  /// Waits until the last beat has crossed the cable. The checkpoint is the state before that,
  /// so that an extended protocol takes over where an unbroken one would have.
  store::RunStatus run_out() {
    const store::Checkpoint checkpoint = snapshot();
    const auto is_complete = [&] { return schedule_.finished() == schedule_.paced(); };
    while (!is_complete()) {
      model_->wait();
      while (!is_complete()) {
        const auto beat = model_->next_result();
        if (!beat) break;
        take_result(*beat);
      }
      // If the clock could stop a job that began here, the run might never end.
      if (after_beat() == Action::stop &&
          (monitor_.has_advanced() || assignment_.ranks.any(stop_signal() != 0))) {
        break;
      }
    }
    commit(checkpoint, is_complete());
    return end(is_complete() ? RunState::finished : RunState::stopped);
  }

  store::Checkpoint snapshot() const {
    store::Checkpoint checkpoint{model_->save_deferring(), {}};
    schedule_.save(checkpoint.run);
    tracker_.save(checkpoint.run);
    steadiness_.save(checkpoint.run);
    recorder_.save(checkpoint.run);
    checkpoint.run.numbers["seconds"] = {assignment_.ranks.max(monitor_.seconds())};
    return checkpoint;
  }

  /// The results go first: a restart can drop those that are ahead of its checkpoint.
  void commit(const store::Checkpoint& checkpoint, bool is_final) {
    const ProfiledPhase phase(Phase::checkpoint);
    const ProfiledActivity profiled(Activity::output);
    const Clock::time_point begun = Clock::now();
    recorder_.publish();
    const ModelDescription& model = *experiment_.model;
    store::write_checkpoint(
        model_->cable(), assignment_.folder,
        {experiment_.yaml, model.name, model.cell, experiment_.settings.grid, is_final},
        checkpoint);
    monitor_.note_checkpoint(begun, checkpoint.run.counter("beats_paced"));
  }

  const Assignment& assignment_;
  const Experiment& experiment_;
  Supervisor& supervisor_;
  Monitor monitor_;
  std::unique_ptr<Model> model_;
  Schedule schedule_;
  PatternTracker tracker_;
  SteadinessTest steadiness_;
  Recorder recorder_;
  bool has_warned_of_plateau_ = false;
};

}  // namespace

store::RunStatus pace(const Assignment& assignment, Supervisor& supervisor) {
  return PacedRun(assignment, supervisor).carry_out();
}

}  // namespace alternans
