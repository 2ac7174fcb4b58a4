#include "alternans/ionic/cable_model.hpp"

#include <fmt/format.h>

#include <cmath>

#include "alternans/ionic/events/beat_fields.hpp"
#include "alternans/ionic/events/format_1.hpp"
#include "alternans/ionic/events/verdict.hpp"
#include "alternans/ionic/front_option.hpp"
#include "alternans/ionic/pacing/pacemaker.hpp"
#include "alternans/ionic/step_trial.hpp"
#include "alternans/ionic/tissue.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {
namespace {

WaveRules wave_rules(const ModelSettings& settings) {
  const Options& options = settings.options;
  // A depolarisation spreads passively over about ten diffusion lengths of a millisecond.
  return {number(options, "stimulus.length"), 10 * std::sqrt(settings.parameters.at("diffusion")),
          options.contains("on_block") && word(options, "on_block") == "continue"};
}

/// Joins the five parts: the geometry, the cells, the stepper, the events and the pacing.
class CableModel final : public Model {
 public:
  /// With no `trial`, the steps are the usual ones. Its work is booked to `phase`.
  CableModel(CellCode code, std::string_view instructions, const Communicator& ranks,
             const ModelSettings& settings, std::optional<StepTrial> trial, Phase phase)
      : geometry_(ranks, settings.grid),
        instructions_(instructions),
        tissue_(std::move(code), geometry_, settings),
        refinement_(number(settings.options, "numerics.refine")),
        trial_(std::move(trial)),
        detector_(geometry_.cells(), number(settings.options, "measure.threshold")),
        tracker_(cable(), detector_, wave_rules(settings)),
        fields_(geometry_.mesh(), tissue_.layout().has_calcium),
        pacemaker_(settings.options),
        phase_(phase) {
    set_parameters(settings.parameters);
  }

  const Cable& cable() const override { return geometry_.cable(); }

  std::string method() const override {
    return fmt::format("{} code, {}", instructions_,
                       tissue_.stepper().describe(pacemaker_.next_beat().duration));
  }

  void set_parameters(const Parameters& parameters) override {
    if (parameters == in_force_) return;
    in_force_ = parameters;
    pacemaker_.set(parameters);
    geometry_.set_diffusion(parameters.at("diffusion"));
    tissue_.set(parameters, refinement_ * (trial_ ? trial_->refinement_for(parameters) : 1));
  }

  void advance(const TraceListener* listener) override {
    pass(pacemaker_.next_beat(), listener != nullptr ? tracer(*listener) : StepObserver());
  }

  void wait() override { pass(pacemaker_.pause(), {}); }

  std::optional<std::int64_t> next_result() override {
    while (!failure_ && tracker_.oldest() != nullptr && tracker_.oldest()->progress.is_over != 0) {
      judge();
      if (failure_) break;
      const ProfiledActivity profiled(Activity::measures);
      const std::int64_t beat = tracker_.oldest_number();
      const Wave wave = tracker_.retire_oldest();
      fields_.take(wave, beat == 1);
      const std::int64_t gap = wave.progress.is_regenerative != 0 ? wave.progress.first_gap : 0;
      conduction_ = {gap == nowhere ? undefined : cable().grid().x(gap),
                     wave.progress.extra_activations, wave.progress.first_hit != nowhere};
      if (beat >= 1) return beat;
    }
    return {};
  }

  std::span<const double> field(const std::string& name) const override {
    return fields_.field(name);
  }
  Conduction conduction() const override { return conduction_; }

  State save() const override {
    State state = save_deferring();
    state.load_deferred_fields();
    return state;
  }

  State save_deferring() const override {
    State state = tissue_.stepper().snapshot();
    detector_.save(state);
    tracker_.save(state);
    fields_.save(state);
    pacemaker_.save(state);
    if (diverged_point_) state.counters["diverged_point"] = *diverged_point_;
    return state;
  }

  void restore(const State& state) override {
    restore_parts(state);
    find_failure(state);
  }

  void branch_from(const State& state) override {
    restore_parts(state);
    tracker_.renumber();
    pacemaker_.reset_clock();
    find_failure(state);
  }

 private:
  void pass(const Interval& interval, const StepObserver& observe) {
    if (failure_) throw SimulationFailure(*failure_);
    const ProfiledPhase phase(phase_);
    for (const Stimulus& stimulus : interval.stimuli) {
      tracker_.launch(stimulus.start, interval.duration - stimulus.start);
    }
    if (!tissue_.stepper().advance(interval.duration, interval.stimuli, detector_, observe)) {
      return fail_by_divergence(0,
                                "the stimulus drives the cells to where no step can follow their "
                                "equations; lower stimulus.amplitude or stimulus.duration");
    }
    pacemaker_.pass(interval);

    const ProfiledActivity profiled(Activity::measures);
    check_for_divergence();
    detector_.pass(interval.duration);
    tracker_.follow(interval.duration);
  }

  /// Samples at the step nearest to each multiple of the interval since the stimulus.
  StepObserver tracer(const TraceListener& listener) const {
    return [this, &listener, start = pacemaker_.now(), sampled = -1.0](double time,
                                                                       double length) mutable {
      const double due = std::floor((time + length / 2) / listener.interval);
      if (due == std::exchange(sampled, due)) return;
      std::vector<double> calcium = tissue_.stepper().sample(tissue_.layout().calcium());
      if (!tissue_.layout().has_calcium) std::ranges::fill(calcium, undefined);
      listener.receive(start + time, {tissue_.stepper().sample(0), std::move(calcium)});
    };
  }

  void restore_parts(const State& state) {
    if (is_format_1(state)) {
      restore_parts(migrate_format_1(state));
      return tracker_.follow(0);
    }
    tissue_.stepper().restore(state);
    detector_.restore(state);
    cable().ranks().collectively([&] { tracker_.restore(state); });
    fields_.restore(state);
    pacemaker_.restore(state);
  }

  // Failures follow from the state, all but the place of a divergence.
  void find_failure(const State& state) {
    failure_.reset();
    diverged_point_.reset();
    if (state.counters.contains("diverged_point")) {
      return fail_by_divergence(state.counter("diverged_point"));
    }
    check_for_divergence();
    if (!failure_) judge();
  }

  void judge() {
    failure_ = judge_oldest(tracker_, cable().grid(), detector_.threshold(),
                            [&](std::int64_t point) { return settled_voltage(point); });
  }

  /// Collective. Lets the cable run on with no stimulus, and then puts it back.
  std::optional<double> settled_voltage(std::int64_t point) {
    constexpr double pause = 250;  // [ms]
    const State present = tissue_.stepper().snapshot();
    Detector detector = detector_;
    const Communicator& ranks = cable().ranks();
    const std::ptrdiff_t cell = point - cable().begin();
    const bool is_here = cell >= 0 && cell < geometry_.cells();
    int pauses = 0;
    const auto has_stayed_above = [&] {
      return ranks.any(is_here && detector.above_since(cell) <= -pauses * pause);
    };
    for (; pauses * pause < longest_apd && has_stayed_above(); ++pauses) {
      tissue_.stepper().advance(pause, {}, detector, {});
      detector.pass(pause);
    }
    const double voltage = ranks.max(is_here ? tissue_.variables()[0][cell] : -infinity);
    tissue_.stepper().restore(present);
    return has_stayed_above() ? std::optional(voltage) : std::nullopt;
  }

  // A divergence spreads along the cable within a beat, so its place is where it was first seen.
  void check_for_divergence() {
    const Communicator& ranks = cable().ranks();
    const std::optional<std::ptrdiff_t> found = tissue_.variables().first_diverged();
    if (!ranks.any(found.has_value())) return;
    const auto [time, cell] = detector_.first_wild();
    const double earliest = ranks.min(time);
    const bool is_here = earliest < infinity ? time == earliest : found.has_value();
    const std::int64_t point = cable().begin() + (earliest < infinity ? cell : found.value_or(0));
    fail_by_divergence(ranks.min(is_here ? point : cable().grid().points));
  }

  void fail_by_divergence(std::int64_t point, const std::string& explanation = {}) {
    diverged_point_ = point;
    failure_.emplace(FailureKind::divergence, tracker_.paced(), cable().grid().x(point),
                     explanation);
  }

  CableGeometry geometry_;
  std::string_view instructions_;
  Tissue tissue_;
  double refinement_;  // that the user asks for
  std::optional<StepTrial> trial_;
  Detector detector_;
  WaveTracker tracker_;
  BeatFields fields_;
  Pacemaker pacemaker_;
  Phase phase_;
  Parameters in_force_;
  Conduction conduction_;
  std::optional<SimulationFailure> failure_;
  std::optional<std::int64_t> diverged_point_;
};

}  // namespace

StepTrial make_step_trial(const CellCode& code, const Parameters& defaults,
                          const Communicator& ranks, const ModelSettings& settings) {
  return {Cable(ranks, settings.grid), settings, defaults, code.layout().proven,
          [code](const ModelSettings& piece) {
            return std::make_unique<CableModel>(code, "", Communicator::self(), piece, std::nullopt,
                                                Phase::step_trial);
          }};
}

std::unique_ptr<Model> make_cable_model(const CellModel& cell, const Parameters& defaults,
                                        const Communicator& ranks, const ModelSettings& settings) {
  const InstructionSet instructions =
      agreed_instructions(ranks, word(settings.options, "numerics.instructions"));
  const CellCode code = cell.code_on(ranks, instructions);
  std::optional<StepTrial> trial;
  if (!takes_uniform_steps(settings)) trial = make_step_trial(code, defaults, ranks, settings);
  return std::make_unique<CableModel>(code, instructions.name, ranks, settings, std::move(trial),
                                      Phase::pacing);
}

}  // namespace alternans::ionic
