#include "alternans/ionic/paced_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "alternans/ionic/events/beat_fields.hpp"
#include "alternans/ionic/events/format_1.hpp"
#include "alternans/ionic/events/verdict.hpp"
#include "alternans/ionic/front_option.hpp"
#include "alternans/ionic/observed_tissue.hpp"
#include "alternans/ionic/pacing/feedback.hpp"
#include "alternans/ionic/step_trial.hpp"
#include "alternans/model/regular_pacing.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {
namespace {

WaveRules wave_rules(const ModelSettings& settings, const CellLayout& layout) {
  const auto says = [&](const char* key, const char* choice) {
    return settings.options.contains(key) && word(settings.options, key) == choice;
  };
  const bool continues = says("on_block", "continue");
  const KeptActivations kept = !continues || settings.grid.is_cable() || says("output.activations", "none")
                                   ? KeptActivations::none
                               : says("output.activations", "extra") ? KeptActivations::extra
                                                                     : KeptActivations::all;
  // A depolarisation spreads passively over about ten diffusion lengths of a millisecond.
  return {pulse_of(settings),
          10 * std::sqrt(extreme_diffusion(settings.parameters)[1]),
          continues,
          kept,
          layout.has_calcium,
          beats_by_itself(settings)};
}

/// Paces a tissue, and makes beats of its events.
class PacedModel final : public Model {
 public:
  /// With no `trial`, the steps are the usual ones. Its work is booked to `phase`.
  PacedModel(CellCode code, std::string_view instructions, const Communicator& ranks,
             const ModelSettings& settings, std::optional<StepTrial> trial, Phase phase)
      : tissue_(std::move(code), ranks, settings),
        instructions_(instructions),
        refinement_(number(settings.options, "numerics.refine")),
        ring_stimuli_(
            std::max(1LL, std::llround(value_or_zero(settings.options, "stimulus.count")))),
        trial_(std::move(trial)),
        tracker_(tissue_.geometry(), tissue_.detector(), wave_rules(settings, tissue_.layout())),
        fields_(tissue_.geometry().domain(), tissue_.layout().has_calcium),
        pacemaker_(settings),
        phase_(phase) {
    set_parameters(settings.parameters);
  }

  const Cable& cable() const override {
    if (!grid().is_cable()) throw std::logic_error("a sheet has no cable(); use domain()");
    return static_cast<const Cable&>(domain());
  }
  const Domain& domain() const override { return tissue_.geometry().domain(); }
  bool is_closed() const override { return tissue_.geometry().is_closed(); }

  std::string method() const override {
    return fmt::format("{} code, {}", instructions_,
                       tissue_.stepper().describe(pacemaker_.next_beat().duration));
  }

  void set_parameters(const Parameters& parameters) override {
    if (parameters == in_force_) return;
    const auto changes = [&](const ParameterSpec& spec) {
      return value_or_zero(parameters, spec.name) != value_or_zero(in_force_, spec.name);
    };
    if (std::ranges::any_of(tissue_.layout().parameters, changes)) knows_rests_ = false;
    in_force_ = parameters;
    pacemaker_.set(parameters);
    set_tissue();
  }

  void set_pulse(const Pulse& pulse) override { pacemaker_.set_pulse(pulse); }

  void advance(const TraceListener* listener) override {
    const ProfiledPhase phase(phase_);
    begin(listener);
    if (is_unpaced()) return follow_own_beat();
    if (circulates(tracker_.paced() + 1)) return follow_passage();
    const bool is_trial_due = trial_ && tracker_.paced() % StepTrial::beats == 0;
    if (is_trial_due && trial_->follow(tissue_.variables_at(pacing_site()))) set_tissue();
    const LatestPotential earlier =
        pacemaker_.control_gain() != 0 ? site_since(pacemaker_.since_beat()) : LatestPotential{};
    launch(0);
    if (grid().is_ring && tracker_.paced() == ring_stimuli_) {
      return go_round(pacemaker_.next_beat().stimuli);
    }
    if (pacemaker_.is_regular()) {
      pass(pacemaker_.next_beat());
    } else {
      wait_irregularly(earlier.duration);
    }
    tracker_.set_wait(pacemaker_.since_beat());
    follow_waves();
  }

  void wait() override { rest(pacemaker_.pause().duration, nullptr); }

  void rest(double duration, const TraceListener* listener) override {
    const ProfiledPhase phase(phase_);
    begin(listener);
    pass({duration, {}});
    follow_waves();
  }

  std::optional<std::int64_t> next_result() override {
    while (!failure_ && tracker_.oldest() != nullptr &&
           tracker_.oldest()->progress.is_over != 0) {
      judge();
      if (failure_) break;
      const ProfiledActivity profiled(Activity::measures);
      const std::int64_t beat = tracker_.oldest_number();
      const Wave wave = tracker_.retire_oldest();
      fields_.take(wave, beat == 1);
      conduction_ = tracker_.conduction_of(wave);
      timing_ = wave.timing;
      if (beat >= 1) return beat;
    }
    return {};
  }

  std::span<const double> field(const std::string& name) const override {
    return fields_.field(name);
  }
  Conduction conduction() const override { return conduction_; }
  Excitation take_excitation(bool is_last) override {
    return tracker_.take_excitation(is_last, pacemaker_.now());
  }
  BeatTiming timing() const override { return timing_; }
  double latest_start() const override { return pacemaker_.now() - pacemaker_.since_beat(); }

  State save() const override {
    State state = save_deferring();
    state.load_deferred_fields();
    return state;
  }

  State save_deferring() const override {
    State state = tissue_.save();
    tracker_.save(state);
    fields_.save(state);
    pacemaker_.save(state);
    if (trial_) trial_->save(state);
    if (diverged_point_) state.counters["diverged_point"] = *diverged_point_;
    return state;
  }

  void restore(const State& state) override {
    restore_parts(state);
    knows_rests_ = !std::isnan(pacemaker_.since_beat()) || pacemaker_.now() > 0;
    find_failure(state);
  }

  void branch_from(const State& state) override {
    restore_parts(state);
    knows_rests_ = false;
    tracker_.renumber();
    pacemaker_.reset_clock();
    find_failure(state);
  }

 private:
  const Grid& grid() const { return domain().grid(); }

  void set_tissue() {
    tissue_.set(in_force_, refinement_ * (trial_ ? trial_->refinement_for(in_force_) : 1));
  }

  void begin(const TraceListener* listener) {
    if (failure_) throw SimulationFailure(*failure_);
    if (!std::exchange(knows_rests_, true)) tissue_.find_rests();
    tissue_.listen(listener, pacemaker_.now());
  }

  void launch(double age) {
    pacemaker_.begin_beat(age);
    Pulse pulse = pacemaker_.pulse();
    if (circulates(tracker_.paced() + 1)) pulse.amplitude = 0;
    tracker_.launch(age, pacemaker_.now() - age, pulse);
  }

  void pass(const Interval& interval) {
    if (failure_) return;
    const std::optional<Divergence> divergence = tissue_.advance(interval, pacemaker_.now());
    pacemaker_.pass(interval.duration);
    tracker_.pass(interval.duration);
    if (divergence) fail_by(*divergence);
  }

  void follow_waves() {
    const ProfiledActivity profiled(Activity::measures);
    tracker_.follow(pacemaker_.now());
  }

  std::int64_t pacing_site() const {
    return grid().nearest_point(pacemaker_.pulse().region.site_on(grid()).corner());
  }
  LatestPotential latest_at_site() const { return tissue_.latest_at(pacing_site()); }

  /// The latest action potential at the pacing site, unless it began more than `age` [ms] ago.
  LatestPotential site_since(double age) const {
    const LatestPotential latest = latest_at_site();
    return latest.activation >= -age ? latest : LatestPotential{};
  }

  // The steps keep their usual length, and so their tables, until the last two.
  void wait_irregularly(double earlier_apd) {
    constexpr double least_stretch = 2;  // [ms] between looks at the pacing site
    const double step = tissue_.stepper().usual_step();
    Interval stretch = pacemaker_.next_beat();
    const double pulse = stretch.stimuli.front().duration;
    const Feedback feedback(pacemaker_.noisy_wait(tracker_.paced()), pacemaker_.control_gain(),
                            earlier_apd);
    for (LatestPotential site; !failure_; site = latest_at_site()) {
      const auto [wait, is_final] = feedback.decide(pacemaker_.since_beat(), site);
      const double least = stretch.stimuli.empty() ? 0 : pulse;
      const double left = std::max(wait - pacemaker_.since_beat(), least);
      stretch.duration = step * (std::floor(left / step) - 1);
      if (!is_final) {
        stretch.duration =
            std::max(stretch.duration, step * std::ceil(std::max(least, least_stretch) / step));
      }
      const bool takes_whole_steps = stretch.duration > 0 && stretch.duration >= least;
      if (takes_whole_steps) pass({stretch.duration, std::exchange(stretch.stimuli, {})});
      if (!is_final) continue;
      const double last = takes_whole_steps ? left - stretch.duration : left;
      if (last > 0) pass({last, stretch.stimuli});
      return;
    }
  }

  bool is_unpaced() const { return tracker_.rules().is_unpaced; }

  /// Lets time pass until the pacing site is in an action potential that began after the latest
  /// beat. Returns that one's age [ms], or NaN if none comes.
  double await_firing() {
    constexpr double least_cycle = 20;  // [ms] more than an activation time is ever corrected by
    const double step = tissue_.stepper().usual_step();
    const double stretch = step * std::ceil(least_cycle / 2 / step);
    const auto has_fired = [&] {
      const LatestPotential site = latest_at_site();
      const bool began_in_run = site.activation + pacemaker_.now() > 1e-6;
      return site.is_ongoing && began_in_run &&
             !(site.activation + pacemaker_.since_beat() < least_cycle);
    };
    double waited = 0;
    const auto go_on = [&] {
      pass({stretch, {}});
      waited += stretch;
    };
    while (!has_fired()) {
      if (failure_ || waited > longest_diastole) return undefined;
      go_on();
    }
    // A level of its own, and so the activation, is known only after the peak.
    const auto voltage = [&] { return tissue_.variables_at(pacing_site()).front(); };
    const bool has_own_level = tissue_.detector().own_levels() != nullptr;
    for (bool is_rising = waited > 0 || std::isnan(pacemaker_.since_beat()); is_rising;) {
      const double before = voltage();
      go_on();
      is_rising = has_own_level && voltage() > before;
    }
    return -latest_at_site().activation;
  }

  void follow_own_beat() {
    if (grid().is_ring) tissue_.set_closed(true);
    const double age = await_firing();
    launch(std::isnan(age) ? 0 : age);
    const double next_age = std::isnan(age) ? 0 : await_firing();
    tracker_.set_wait(pacemaker_.since_beat() - (std::isnan(next_age) ? 0 : next_age));
    follow_waves();
  }

  /// Whether this beat has no stimulus, but is a passage of a ring's wave.
  bool circulates(std::int64_t beat) const {
    return grid().is_ring && (is_closed() || beat > ring_stimuli_);
  }

  /// [ms] The first point of a ring responds to the latest stimulus or passage within this time.
  double response_time() const {
    const bool is_stimulated = tracker_.paced() == ring_stimuli_;
    return 20 + (is_stimulated ? pacemaker_.pulse().duration : 0);
  }
  /// [ms] How long ago the wave came round again, or NaN if it has not.
  double age_of_passage() const {
    return is_closed() ? -site_since(pacemaker_.since_beat() - response_time()).activation
                       : undefined;
  }

  void follow_passage() {
    const double age = age_of_passage();
    if (!std::isnan(age)) {
      launch(age);
      return go_round({});
    }
    launch(0);  // the wave has died, so the beat is a gap
    pass(pacemaker_.pause());
    follow_waves();
  }

  // The ends are joined once x = 0 has recovered from the last stimulus, and looks like the far
  // end.
  void go_round(std::vector<Stimulus> stimuli) {
    constexpr double joining_difference = 15;  // [mV] which excites neither end
    constexpr double between_looks = 200;  // [ms] at whether the wave has died
    const double step = tissue_.stepper().usual_step();
    double stretch = step * std::ceil(response_time() / step);
    double followed = 0;  // [ms] after the beat began
    do {
      pass({stretch, std::exchange(stimuli, {})});
      const double age = age_of_passage();
      if (!is_closed() || !std::isnan(age) || pacemaker_.since_beat() > followed + between_looks) {
        follow_waves();
        followed = pacemaker_.since_beat();
      }
      if (!is_closed() && tracker_.travelling() == 1 && !latest_at_site().is_ongoing &&
          tissue_.difference_of_ends() <= joining_difference) {
        tissue_.set_closed(true);
      }
      if (!std::isnan(age)) return tracker_.set_wait(pacemaker_.since_beat() - age);
      // The time in which a short ring can be joined is brief.
      stretch = step * std::ceil((is_closed() ? 20 : 1) / step);
    } while (!failure_ && tracker_.travelling() > 0);
    if (failure_) follow_waves();
  }

  void restore_parts(const State& state) {
    if (is_format_1(state)) return restore_parts(migrate_format_1(state));
    tissue_.restore(state);
    tracker_.restore(state);
    fields_.restore(state);
    pacemaker_.restore(state);
    if (!trial_) return;
    trial_->restore(state);
    set_tissue();
  }

  // Failures follow from the state, all but the place of a divergence.
  void find_failure(const State& state) {
    failure_.reset();
    diverged_point_.reset();
    std::optional<Divergence> divergence = tissue_.find_divergence();
    if (state.counters.contains("diverged_point")) {
      const std::int64_t point = state.counter("diverged_point");
      if (!divergence || divergence->point != point) divergence = Divergence{point};
    }
    if (divergence) return fail_by(*divergence);
    judge();
  }

  void judge() {
    Detector& detector = tissue_.detector();
    failure_ = judge_oldest(tracker_, grid(),
                            detector.own_levels() != nullptr ? undefined : detector.threshold(),
                            is_unpaced() || circulates(tracker_.oldest_number()),
                            [&](std::int64_t point) { return tissue_.settled_voltage(point); });
  }

  void fail_by(const Divergence& divergence) {
    diverged_point_ = divergence.point;
    failure_.emplace(FailureKind::divergence, tracker_.paced(), grid(), divergence.point,
                     divergence.explanation);
  }

  ObservedTissue tissue_;
  std::string_view instructions_;
  double refinement_;  // that the user asks for
  std::int64_t ring_stimuli_;
  std::optional<StepTrial> trial_;
  WaveTracker tracker_;
  BeatFields fields_;
  Pacemaker pacemaker_;
  Phase phase_;
  Parameters in_force_;
  bool knows_rests_ = false;  // of the cells as they now are
  Conduction conduction_;
  BeatTiming timing_;
  std::optional<SimulationFailure> failure_;
  std::optional<std::int64_t> diverged_point_;
};

}  // namespace

StepTrial make_step_trial(const CellCode& code, const Parameters& defaults,
                          const Communicator& ranks, const ModelSettings& settings) {
  return {ranks, settings, defaults, code.layout(), [code](const ModelSettings& piece) {
            return std::make_unique<PacedModel>(code, "", Communicator::self(), piece, std::nullopt,
                                                Phase::step_trial);
          }};
}

std::unique_ptr<Model> make_paced_model(const CellModel& cell, const Parameters& defaults,
                                        const Communicator& ranks, const ModelSettings& settings) {
  const InstructionSet instructions =
      agreed_instructions(ranks, word(settings.options, "numerics.instructions"));
  const CellCode code = cell.code_on(ranks, instructions);
  std::optional<StepTrial> trial;
  if (!takes_uniform_steps(settings)) trial = make_step_trial(code, defaults, ranks, settings);
  return std::make_unique<PacedModel>(code, instructions.name, ranks, settings, std::move(trial),
                                      Phase::pacing);
}

}  // namespace alternans::ionic
