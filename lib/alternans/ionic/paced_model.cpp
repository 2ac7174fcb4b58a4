#include "alternans/ionic/paced_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/ionic/beat_biomarkers.hpp"
#include "alternans/ionic/events/beat_fields.hpp"
#include "alternans/ionic/events/format_1.hpp"
#include "alternans/ionic/events/verdict.hpp"
#include "alternans/ionic/options.hpp"
#include "alternans/ionic/pacing/paced_tissue.hpp"
#include "alternans/ionic/population_model.hpp"
#include "alternans/ionic/step_trial.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {
namespace {

/// Hands over the beats of a paced tissue, and chooses its steps.
class PacedModel final : public TimedModel, PacedTissue {
 public:
  /// With no `trial`, the steps are the usual ones. Its work is booked to `phase`.
  PacedModel(CellCode code, std::string_view instructions, const Communicator& ranks,
             const ModelSettings& settings, std::optional<StepTrial> trial, Phase phase)
      : PacedTissue(std::move(code), ranks, settings),
        instructions_(instructions),
        refinement_(number(settings.options, "numerics.refine")),
        trial_(std::move(trial)),
        fields_(tissue_.geometry().domain(), tissue_.layout().has_calcium, settings.biomarkers),
        biomarkers_(tissue_, settings),
        phase_(phase) {
    set_parameters(settings.parameters);
  }

  const Domain& domain() const override { return tissue_.geometry().domain(); }
  const Links& links() const override { return tissue_.links(); }

  std::string method() const override {
    return fmt::format("{} code, {}", instructions_,
                       tissue_.stepper().describe(pacemaker_.next_beat().duration));
  }

  void set_parameters(const Parameters& parameters) override {
    if (parameters == in_force_) return;
    in_force_ = parameters;
    pacemaker_.set(parameters);
    set_tissue();
  }

  void set_pulse(const Pulse& pulse) override { pacemaker_.set_pulse(pulse); }

  void want_biomarkers(bool is_wanted) override { biomarkers_.want_next(is_wanted); }

  void advance(const TraceListener* listener) override {
    const ProfiledPhase phase(phase_);
    begin(listener);
    const bool is_trial_due =
        trial_ && tracker_.paced() % StepTrial::beats == 0 && has_stimulus(tracker_.paced() + 1);
    if (is_trial_due && trial_->follow(tissue_.variables_at(pacing_site()))) set_tissue();
    biomarkers_.launch(tracker_.paced() + 1);
    pace_beat();
  }

  void wait() override { rest(pacemaker_.pause().duration, nullptr); }

  void rest(double duration, const TraceListener* listener) override {
    const ProfiledPhase phase(phase_);
    begin(listener);
    pass({duration, {}});
    follow_waves();
  }

  std::optional<std::int64_t> next_result() override {
    while (!failure_ && tracker_.oldest() != nullptr && tracker_.oldest()->progress.is_over != 0) {
      judge();
      const std::int64_t beat = tracker_.oldest_number();
      if (failure_ || biomarkers_.holds_back(beat)) break;
      const ProfiledActivity profiled(Activity::measures);
      const Wave wave = tracker_.retire_oldest();
      fields_.take(wave, beat == 1);
      take_biomarkers(beat, wave.age);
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
    State state = tissue_.save();
    tracker_.save(state);
    fields_.save(state);
    biomarkers_.save(state);
    pacemaker_.save(state);
    if (trial_) trial_->save(state);
    if (diverged_point_) state.counters["diverged_point"] = *diverged_point_;
    return state;
  }

  void restore(const State& state) override {
    restore_parts(state);
    biomarkers_.restore(state);
    tissue_.set_knows_rests(!std::isnan(pacemaker_.since_beat()) || pacemaker_.now() > 0);
    find_failure(state);
  }

  void branch_from(const State& state) override {
    restore_parts(state);
    tissue_.set_knows_rests(false);
    tracker_.renumber();
    pacemaker_.reset_clock();
    find_failure(state);
  }

 private:
  void set_tissue() {
    tissue_.set(in_force_, refinement_ * (trial_ ? trial_->refinement_for(in_force_) : 1));
  }

  void begin(const TraceListener* listener) {
    if (failure_) throw SimulationFailure(*failure_);
    tissue_.find_rests();
    biomarkers_.note_interval();
    tissue_.listen(listener, pacemaker_.now());
  }

  void take_biomarkers(std::int64_t beat, double age) {
    const std::vector<std::string>& names = biomarkers_.names();
    for (const std::string& name : names) std::ranges::fill(fields_[name], undefined);
    if (biomarkers_.is_wanted(beat)) {
      const Geometry& geometry = tissue_.geometry();
      const std::vector<double> activation =
          geometry.to_cells({field("activation").begin(), field("activation").end()});
      std::vector columns(names.size(), activation);
      for (std::ptrdiff_t cell = 0; cell < geometry.cells(); ++cell) {
        const std::vector<double> values = biomarkers_.read(cell, activation[cell] - age);
        for (std::size_t k = 0; k < names.size(); ++k) columns[k][cell] = values[k];
      }
      for (std::size_t k = 0; k < names.size(); ++k)
        std::ranges::copy(geometry.to_domain(columns[k]), fields_[names[k]].begin());
    }
    biomarkers_.retire(beat, age);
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
                            is_oldest_unstimulated(),
                            [&](std::int64_t point) { return tissue_.settled_voltage(point); });
  }

  std::string_view instructions_;
  double refinement_;  // that the user asks for
  std::optional<StepTrial> trial_;
  BeatFields fields_;
  BeatBiomarkers biomarkers_;
  Phase phase_;
  Parameters in_force_;
  Conduction conduction_;
  BeatTiming timing_;
};

}  // namespace

StepTrial make_step_trial(const CellCode& code, const Parameters& defaults,
                          const Communicator& ranks, const ModelSettings& settings) {
  return {ranks, settings, defaults, code.layout(), [code](const ModelSettings& piece) {
            return std::make_unique<PacedModel>(code, "", Communicator::self(), piece, std::nullopt,
                                                Phase::step_trial);
          }};
}

std::unique_ptr<TimedModel> make_paced_model(const CellModel& cell, const Parameters& defaults,
                                             const Communicator& ranks,
                                             const ModelSettings& settings) {
  const InstructionSet instructions =
      agreed_instructions(ranks, word(settings.options, "numerics.instructions"));
  const CellCode code = cell.code_on(ranks, instructions).under(settings.drug);
  if (settings.population) return make_population_model(code, instructions.name, ranks, settings);
  std::optional<StepTrial> trial;
  if (!takes_uniform_steps(settings)) trial = make_step_trial(code, defaults, ranks, settings);
  return std::make_unique<PacedModel>(code, instructions.name, ranks, settings, std::move(trial),
                                      Phase::pacing);
}

}  // namespace alternans::ionic
