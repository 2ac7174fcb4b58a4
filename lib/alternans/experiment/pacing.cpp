#include "alternans/experiment/pacing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/analysis/tracker.hpp"
#include "alternans/experiment/ecg_listener.hpp"
#include "alternans/experiment/monitor.hpp"
#include "alternans/experiment/recorder.hpp"
#include "alternans/experiment/resumption.hpp"
#include "alternans/experiment/steadiness_test.hpp"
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
    if (!experiment_.electrodes.empty()) ecg_.emplace(*model_, experiment_.electrodes, recorder_);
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
      finish_records();
      publish();
      return end(RunState::failed, failure.what());
    }
  }

 private:
  bool is_sheet() const { return !experiment_.settings.grid.is_cable(); }

  void begin() {
    const Communicator& ranks = assignment_.ranks;
    if (ranks.is_root()) supervisor_.inform(model_->method());
    double earlier_seconds = 0;
    if (const auto stored = find_checkpoint(assignment_, model_->domain(), supervisor_)) {
      schedule_.restore(stored->run);
      model_->set_parameters(schedule_.in_force());
      model_->set_pulse(schedule_.present().pulse);
      model_->restore(stored->model);
      tracker_.restore(stored->run);
      steadiness_.restore(stored->run);
      if (ecg_) ecg_->restore(stored->run);
      recorder_.restore(stored->run, schedule_);
      earlier_seconds = stored->run.list("seconds").at(0);
      if (ranks.is_root()) {
        supervisor_.inform(
            fmt::format("continuing from the checkpoint at beat {}", schedule_.paced()));
      }
    } else if (experiment_.initial_from && experiment_.settings.start_of_each_point.empty()) {
      ranks.on_root([&] { store::inspect_checkpoint(assignment_.origin); });
      model_->branch_from(store::read_checkpoint(model_->domain(), assignment_.origin).model);
    }
    note_rest_saved();
    monitor_.begin(schedule_.paced(), schedule_.beats_left(), earlier_seconds);
  }

  store::RunStatus end(RunState state, const std::string& failure = {}) {
    recorder_.close();  // no later job will tidy up after a run whose status says that it has ended
    return monitor_.end(state, failure);
  }

  Action after_beat() { return monitor_.after_beat(schedule_.paced(), schedule_.beats_left()); }

  // On a cable a checkpoint follows only a beat or the last rest, so that every job saves more
  // beats.
  void pace_beat() {
    while (const std::optional<double> rest = schedule_.begin_rest()) {
      model_->set_parameters(schedule_.in_force());
      model_->rest(*rest, listeners());
      take_results(undefined);
      if (is_sheet()) return;
    }
    if (schedule_.beats_left() == 0) return;
    if (schedule_.begin_beat()) {
      model_->set_parameters(schedule_.in_force());
      model_->set_pulse(schedule_.present().pulse);
    }
    model_->advance(listeners());
    take_results(model_->latest_start());
  }

  const TraceListener* listeners() {
    const TraceListener* traces = recorder_.listener_for(schedule_.paced());
    return ecg_ ? ecg_->listener_before(traces) : traces;
  }

  /// After a beat that began at `start` [ms], or a rest if that is NaN.
  void take_results(double start) {
    if (ecg_) ecg_->conclude(schedule_.paced(), start);
    take_excitation(false);
    while (const auto beat = model_->next_result()) take_result(*beat);
  }

  void take_excitation(bool is_last) {
    if (!is_sheet()) return;
    const Excitation excitation = model_->take_excitation(is_last);
    recorder_.record_excitation(schedule_.paced(), excitation);
    for (const TipCensus& census : excitation.censuses)
      tips_ = census.tips.size() + census.filaments.size();
  }

  void finish_records() {
    take_excitation(true);
    if (ecg_) ecg_->release(schedule_.paced());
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
    if (model_->conduction().is_struck) warn_of_struck_plateau(beat);
    BeatView view{beat,
                  model_->field(c),
                  model_->field(a),
                  step.scales,
                  model_->conduction(),
                  step.first_beat,
                  is_sheet() ? step.pulse.region.site_on(experiment_.settings.grid) : Region{}};
    view.can_drift = has_apd_;
    if (view.can_drift) {
      view.apd = model_->field("apd");
      view.ca_peak = model_->field("ca_peak");
    }
    tracker_.observe(view);
    if (ecg_) ecg_->finish(beat, tracker_.blocks());
    if (beat == tracker_.blocks().first_beat() && assignment_.ranks.is_root()) {
      const Grid& grid = experiment_.settings.grid;
      const std::int64_t point = grid.nearest_point(view.conduction.block.value_or(Place{}));
      supervisor_.inform(fmt::format("the first block is at beat {}, {}; the run goes on", beat,
                                     grid.place_of(point)));
    }
    if (&step == &schedule_.present() &&
        steadiness_.passes(assignment_.ranks, view, step, tracker_.blocks())) {
      schedule_.end_step();
    }
    if (beat == step.last_beat || beat % experiment_.output_every == 0) {
      const ProfiledActivity profiled(Activity::output);
      Pattern pattern = tracker_.describe(view);
      if (c != "c") pattern.c_max = undefined;
      recorder_.record(*model_, step, schedule_.parameters_of(step, beat), pattern);
    }
  }

  void warn_of_struck_plateau(std::int64_t beat) {
    if (std::exchange(has_warned_of_plateau_, true) || !assignment_.ranks.is_root()) return;
    supervisor_.warn(fmt::format(
        "beat {} came before beat {} had repolarised. Near the pacing site, the APD of any beat "
        "that is followed by a failure to capture includes the effect of that stimulus",
        beat + 1, beat));
  }

  void warn_of_untraced_beats() {
    const std::vector<std::int64_t>& beats = experiment_.traces.beats;
    if (beats.empty() || !assignment_.ranks.is_root()) return;
    if (const std::int64_t last = std::ranges::max(beats); last > schedule_.paced()) {
      supervisor_.warn(fmt::format(
          "beat {} of output.traces.beats was never paced, since the run ended at beat {}", last,
          schedule_.paced()));
    }
  }

  /// Waits until the last beat has crossed the tissue. The checkpoint is the state before that,
  /// so that an extended protocol takes over where an unbroken one would have.
  store::RunStatus run_out() {
    const store::Checkpoint checkpoint = snapshot();
    const auto is_complete = [&] { return schedule_.finished() == schedule_.paced(); };
    while (!is_complete()) {
      model_->wait();
      take_excitation(false);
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
    finish_records();
    if (tips_ > 0 && assignment_.ranks.is_root()) {
      supervisor_.inform(
          fmt::format("{} at the end: {}",
                      experiment_.settings.grid.is_slab() ? "filaments" : "spiral tips", tips_));
    }
    if (is_complete()) warn_of_untraced_beats();
    commit(checkpoint, is_complete());
    return end(is_complete() ? RunState::finished : RunState::stopped);
  }

  store::Checkpoint snapshot() const {
    store::Checkpoint checkpoint{model_->save_deferring(), {}};
    schedule_.save(checkpoint.run);
    tracker_.save(checkpoint.run);
    steadiness_.save(checkpoint.run);
    if (ecg_) ecg_->save(checkpoint.run);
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

  void note_rest_saved() {
    if (is_sheet()) monitor_.note_rest_saved(std::llround(schedule_.time_rested()));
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
  std::optional<EcgListener> ecg_;
  std::size_t tips_ = 0;  // at the latest census
  bool has_apd_ = std::ranges::count(experiment_.model->fields, "apd", &FieldSpec::name) > 0;
  bool has_warned_of_plateau_ = false;
};

}  // namespace

store::RunStatus pace(const Assignment& assignment, Supervisor& supervisor) {
  return PacedRun(assignment, supervisor).carry_out();
}

}  // namespace alternans
