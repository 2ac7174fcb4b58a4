#include "alternans/experiment/pacing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/experiment/measure.hpp"
#include "alternans/experiment/monitor.hpp"
#include "alternans/experiment/origin_state.hpp"
#include "alternans/experiment/resumption.hpp"
#include "alternans/experiment/stop.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans {
namespace {

using store::RunState;
using Action = Monitor::Action;

class PacedRun {
 public:
  PacedRun(const Assignment& assignment, Supervisor& supervisor)
      : assignment_(assignment),
        experiment_(assignment.experiment),
        supervisor_(supervisor),
        monitor_(assignment, supervisor),
        model_(experiment_.model->create(assignment.ranks, experiment_.settings)),
        schedule_(experiment_),
        tracker_(model_->domain()),
        recorder_(assignment, model_->domain()) {
    for (const Measure& measure : measures_of(experiment_)) {
      observers_.push_back(
          measure.observe({experiment_, supervisor, *model_, schedule_, tracker_, recorder_}));
    }
  }

  store::RunStatus carry_out() {
    begin();
    try {
      while (schedule_.has_more()) {
        pace_beat();
        const Action action = after_beat();
        if (action == Action::go_on || !schedule_.has_more()) continue;
        commit(snapshot(), false);
        if (action == Action::stop) return end(RunState::stopped);
      }
      return run_out();
    } catch (const SimulationFailure& failure) {
      recorder_.record_failure(schedule_.step_of(failure.beat()), failure.beat(), failure.what());
      for (const auto& observer : observers_) observer->finish(false);
      publish();
      return end(RunState::failed, failure.what());
    }
  }

 private:
  const Grid& grid() const { return experiment_.settings.grid; }

  void begin() {
    const Communicator& ranks = assignment_.ranks;
    if (ranks.is_root()) supervisor_.inform(model_->method());
    double earlier_seconds = 0;
    if (const auto stored = find_checkpoint(assignment_, model_->domain(), supervisor_)) {
      schedule_.restore(stored->run);
      set_model();
      model_->restore(stored->model);
      tracker_.restore(stored->run);
      for (const auto& observer : observers_) observer->restore(stored->run);
      recorder_.restore(stored->run, schedule_);
      earlier_seconds = stored->run.list("seconds").at(0);
      if (ranks.is_root()) {
        supervisor_.inform(
            fmt::format("continuing from the checkpoint at beat {}", schedule_.paced()));
      }
    } else if (experiment_.initial_from && experiment_.settings.start_of_each_point.empty()) {
      model_->branch_from(origin_state(assignment_, model_->domain()));
    }
    note_rest_saved();
    note_rests();
    monitor_.begin(schedule_.paced(), schedule_.beats_left(), earlier_seconds);
  }

  store::RunStatus end(RunState state, const std::string& failure = {}) {
    recorder_.close();  // no later job will tidy up after a run whose status says that it has ended
    return monitor_.end(state, failure);
  }

  Action after_beat() { return monitor_.after_beat(schedule_.paced(), schedule_.beats_left()); }

  void set_model() {
    model_->set_parameters(schedule_.in_force());
    if (timed_ != nullptr) timed_->set_pulse(schedule_.present().pulse);
  }

  // On a cable a checkpoint follows only a beat or the last rest, so that every job saves more
  // beats.
  void pace_beat() {
    while (const std::optional<double> rest = schedule_.begin_rest()) {
      model_->set_parameters(schedule_.in_force());
      timed_->rest(*rest, listeners());
      take_results(undefined);
      note_rests();
      if (!grid().is_cable()) return;
    }
    if (schedule_.beats_left() == 0) return;
    if (schedule_.begin_beat()) set_model();
    if (timed_ != nullptr)
      timed_->want_biomarkers(schedule_.present().until_steady ||
                              is_recorded(schedule_.paced(), schedule_.present()));
    model_->advance(listeners());
    take_results(timed_ != nullptr ? timed_->latest_start() : undefined);
  }

  bool is_recorded(std::int64_t beat, const Step& step) const {
    return beat == step.last_beat || beat % experiment_.output_every == 0;
  }

  const TraceListener* listeners() {
    const TraceListener* first = nullptr;
    for (const auto& observer : observers_) first = observer->listen(first);
    return first;
  }

  /// After a beat that began at `start` [ms], or a rest if that is NaN.
  void take_results(double start) {
    for (const auto& observer : observers_) observer->after_interval(start);
    while (const auto beat = model_->next_result()) take_result(*beat);
  }

  void publish() {
    for (const std::string& file : recorder_.publish()) {
      supervisor_.warn(file + " is not this program's, and is left as it is. Move it");
    }
  }

  void take_result(std::int64_t beat) {
    const std::string& c = experiment_.model->pattern_field;
    static const std::string a = "a";
    const Step& step = schedule_.finish(beat);
    BeatView view{beat,
                  model_->field(c),
                  model_->field(a),
                  step.scales,
                  timed_ != nullptr ? timed_->conduction() : Conduction{},
                  step.first_beat,
                  grid().is_cable() ? Region{} : step.pulse.region.site_on(grid())};
    if (const OutputDescription& outputs = experiment_.model->outputs; !outputs.duration.empty()) {
      view.can_drift = true;
      view.apd = model_->field(outputs.duration);
      view.ca_peak = model_->field(outputs.calcium);
    }
    if (!grid().is_population) tracker_.observe(view);
    for (const auto& observer : observers_) observer->take_beat(view, step);
    if (is_recorded(beat, step)) {
      const ProfiledActivity profiled(Activity::output);
      Pattern pattern = grid().is_population ? Pattern{} : tracker_.describe(view);
      pattern.beat = beat;
      if (c != "c") pattern.c_max = undefined;
      if (grid().is_slab() && experiment_.activations.empty()) {  // no census is taken
        pattern.tips = pattern.filament_length = undefined;
      }
      recorder_.record(*model_, step, schedule_.parameters_of(step, beat), pattern);
    }
  }

  /// Waits until the last beat has crossed the tissue. The checkpoint is the state before that,
  /// so that an extended protocol takes over where an unbroken one would have.
  store::RunStatus run_out() {
    const store::Checkpoint checkpoint = snapshot();
    const auto is_complete = [&] { return schedule_.finished() == schedule_.paced(); };
    while (!is_complete()) {
      timed_->wait();
      for (const auto& observer : observers_) observer->after_wait();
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
    for (const auto& observer : observers_) observer->finish(is_complete());
    commit(checkpoint, is_complete());
    return end(is_complete() ? RunState::finished : RunState::stopped);
  }

  store::Checkpoint snapshot() const {
    store::Checkpoint checkpoint{model_->save(), {}};
    schedule_.save(checkpoint.run);
    tracker_.save(checkpoint.run);
    for (const auto& observer : observers_) observer->save(checkpoint.run);
    recorder_.save(checkpoint.run);
    checkpoint.run.numbers["seconds"] = {assignment_.ranks.max(monitor_.seconds())};
    return checkpoint;
  }

  /// The results go first: a restart can drop those that are ahead of its checkpoint.
  void commit(const store::Checkpoint& checkpoint, bool is_final) {
    const ProfiledPhase phase(Phase::checkpoint);
    const ProfiledActivity profiled(Activity::output);
    const Clock::time_point begun = Clock::now();
    publish();
    const ModelDescription& model = *experiment_.model;
    store::write_checkpoint(
        model_->domain(), assignment_.folder,
        {experiment_.yaml, model.name, model.cell, experiment_.settings.grid, is_final},
        checkpoint);
    monitor_.note_checkpoint(begun, checkpoint.run.counter("beats_paced"));
    note_rest_saved();
  }

  // A rest costs about as much as the beats that would fill it.
  void note_rests() {
    double all = 0;
    for (const Stage& stage : experiment_.protocol) all += stage.rest;
    if (all == 0) return;
    const double beat = experiment_.settings.parameters.at(pacing_of(experiment_).interval);
    const double rested = schedule_.time_rested();
    monitor_.note_rests(rested / beat, std::max(all - rested, 0.0) / beat);
  }

  void note_rest_saved() {
    if (!grid().is_cable()) monitor_.note_rest_saved(std::llround(schedule_.time_rested()));
  }

  const Assignment& assignment_;
  const Experiment& experiment_;
  Supervisor& supervisor_;
  Monitor monitor_;
  std::unique_ptr<Model> model_;
  TimedModel* timed_ = dynamic_cast<TimedModel*>(model_.get());  // null unless it is one
  Schedule schedule_;
  PatternTracker tracker_;
  Recorder recorder_;
  std::vector<std::unique_ptr<Observer>> observers_;
};

}  // namespace

store::RunStatus pace(const Assignment& assignment, Supervisor& supervisor) {
  return PacedRun(assignment, supervisor).carry_out();
}

}  // namespace alternans
