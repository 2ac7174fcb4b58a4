#include "alternans/ionic/beat_map.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/ionic/mode_measures.hpp"
#include "alternans/ionic/options.hpp"
#include "alternans/ionic/paced_model.hpp"
#include "alternans/ionic/pacing/pacemaker.hpp"
#include "alternans/ionic/steppers/carried_fields.hpp"
#include "alternans/ionic/tissue.hpp"
#include "alternans/ionic/wave_record.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::ionic {
namespace {

class TissueMap final : public BeatMap {
 public:
  TissueMap(const CellCode& plain, const CellCode& with_tangent, const Parameters& defaults,
            const Communicator& ranks, const ModelSettings& settings)
      : geometry_(ranks, settings.grid, {pulse_of(settings).region, settings.parameters}),
        plain_(plain, geometry_, settings),
        tangent_(with_tangent, geometry_, settings),
        trial_(make_step_trial(plain, defaults, ranks, settings)),
        pacemaker_(settings),
        refinement_(number(settings.options, "numerics.refine")),
        detector_(geometry_.order(), settings.options),
        start_(state_of(plain_)) {}

  const Domain& domain() const override { return geometry_.domain(); }
  double noise() const override { return geometry_.grid().points == 1 ? 1e-6 : 5e-6; }

  void set_parameters(const Parameters& parameters, double refinement) override {
    noisiness_.clear();
    pacemaker_.set(parameters);
    geometry_.set_diffusion(parameters);
    refinement *= refinement_ * trial_.refinement_for(parameters);
    plain_.set(parameters, refinement);
    tangent_.set(parameters, refinement);
  }

  State start() const override { return start_; }

  // A BCL that fails from rest may still have a period-one state, which a ramp reaches.
  std::vector<Parameters> lead_in(const Parameters& parameters) const override {
    constexpr double easy_bcl = 400;  // [ms]
    const double extra = std::max(easy_bcl - parameters.at("bcl"), 0.0);
    const int ramp_beats = 8 + static_cast<int>(extra / 4);
    std::vector<Parameters> beats(ramp_beats, parameters);
    for (int k = 0; k < ramp_beats; ++k)
      beats[k].at("bcl") += extra * std::pow(1 - 1.0 * k / ramp_beats, 2);
    return beats;
  }

  // Few waves are slower than sqrt(D / 1 ms).
  std::size_t beats_in_flight() const override {
    if (geometry_.coupling().strongest == 0) return 0;
    const Index shape = geometry_.grid().shape();
    const double travel = static_cast<double>(shape[0] + shape[1] + shape[2] - 2) /
                          std::sqrt(geometry_.coupling().weakest);
    return static_cast<std::size_t>(travel / period());
  }

  bool has_neutral_modes() const override { return plain_.layout().is_generated; }

  State apply(const State& state) override {
    put(plain_, state);
    Detector ignored(geometry_.order(), detector_.threshold());
    pace(plain_, ignored);
    return state_of(plain_);
  }

  Fields sizes(const State& state) override {
    Fields all = natural_sizes(state);
    if (!plain_.layout().is_generated) return all;
    if (noisiness_.empty()) measure_noisiness(state, all);
    for (auto& [field, values] : all) {
      const auto found = noisiness_.find(field);
      for (double& size : values) size *= found == noisiness_.end() ? 1 : found->second;
    }
    return all;
  }

  // The mean of two fronts, or of a plateau and a rest, is no state of a cell. The pools of a
  // front have hardly begun to change, and so can still move.
  void restrain(const State& state, State& changed) const override {
    std::vector<std::string> voltages;
    std::vector<std::string> timers;
    for (const auto& [name, values] : state.fields) {
      const CarriedField field = field_named(name);
      if (field.variable == 0 && field.kind == CarriedField::value) voltages.push_back(name);
      if (field.kind == CarriedField::timer) timers.push_back(name);
    }
    for (std::ptrdiff_t cell = 0; cell < domain().local_points(); ++cell) {
      const bool is_in_front = std::ranges::any_of(timers, [&](const std::string& timer) {
        return state.field(timer)[cell] > StepControl::front_timer;
      });
      const double most_change = is_in_front ? 5 : 20;  // [mV]
      const auto is_far = [&](const std::string& name) {
        return std::abs(changed.field(name)[cell] - state.field(name)[cell]) > most_change;
      };
      if (std::ranges::none_of(voltages, is_far)) continue;
      for (auto& [name, values] : changed.fields) {
        if (!is_in_front || !field_named(name).is_pool) values[cell] = state.field(name)[cell];
      }
    }
  }

  Fields apply_derivative(const State& state, const Fields& change) override {
    put_with_tangent(state, change);
    Detector ignored(geometry_.order(), detector_.threshold());
    pace(tangent_, ignored);
    return state_of(tangent_).part(tangent_prefix).fields;
  }

  ModeProfile profile(const State& state, const Fields& real, const Fields& imaginary,
                      std::complex<double> multiplier) override {
    const double threshold = threshold_of(state);
    const Potentials by_real = follow(state, real, threshold, 2).front();
    return profile_of_wave(by_real,
                           multiplier.imag() != 0 ? follow(state, imaginary, threshold, 2).front()
                                                  : Potentials(by_real.size()),
                           travel_of(by_real), multiplier);
  }

  std::vector<WaveShifts> respond_to_rest(const State& state, const std::vector<double>& rest,
                                          int waves) override {
    constexpr double lead = 4;  // [ms] in which the front's foot is still far off
    const double threshold = threshold_of(state);
    const std::vector<double> arrivals = arrivals_of(state, threshold);
    double earliest = infinity, latest = 0;
    for (std::size_t k = 0; k < arrivals.size(); ++k) {
      if (rest[k] != 0) earliest = std::min(earliest, arrivals[k]);
      latest = std::max(latest, arrivals[k]);
    }
    // The rest of the pacing site comes at the end of the beat before.
    earliest = geometry_.ranks().min(earliest) - lead;
    const int first = earliest < 2 * pacemaker_.pulse().duration ? 1 : 0;
    const Rest kick{first == 0 ? earliest : period() + std::min(earliest, -lead), rest};
    const std::vector<Potentials> beats =
        follow(state, no_change(state), threshold,
               first + waves + beat_of(geometry_.ranks().max(latest)) + 1, &kick);
    std::vector<WaveShifts> shifts(waves);
    for (int wave = 0; wave < waves; ++wave) {
      for (std::size_t k = 0; k < arrivals.size(); ++k) {
        const MeasureShifts::Potential& potential = beats[first + wave + beat_of(arrivals[k])][k];
        shifts[wave].activation.push_back(potential.activation_shift);
        shifts[wave].apd.push_back(potential.repolarisation_shift - potential.activation_shift);
        shifts[wave].calcium.push_back(potential.calcium_shift);
      }
    }
    return shifts;
  }

  std::vector<WaveMeasures> pace_unevenly(const State& state, const UnevenPacing& pacing,
                                          const std::function<void()>& poll) override {
    const std::vector<double> arrivals =
        geometry_.to_cells(arrivals_of(state, threshold_of(state)));
    const double latest = geometry_.ranks().max(arrivals.empty() ? 0 : std::ranges::max(arrivals));
    const std::size_t lag = 2 + beat_of(latest);  // beats, after which a wave is over
    Detector detector = detect_beat(state);
    detector.take_log();
    WaveRecord record(arrivals, period());
    std::vector<WaveMeasures> waves;
    const std::vector<double>& waits = pacing.waits;
    double now = 0;
    State earlier;
    for (std::size_t beat = 0; beat < waits.size(); ++beat) {
      if (beat + 1 == pacing.turning_beat) earlier = state_of(plain_);
      if (beat == pacing.turning_beat) take_pools(earlier, pacing.turned_from);
      try {
        pass(plain_, {waits[beat], pacemaker_.next_beat().stimuli}, detector);
      } catch (const SimulationFailure&) {
        break;
      }
      record.add(detector.take_log(), now += waits[beat]);
      poll();
      if (beat < lag) continue;
      std::optional<WaveMeasures> wave = record.whole_wave(beat - lag);
      if (geometry_.ranks().any(!wave)) break;
      waves.push_back({geometry_.to_domain(wave.value().di), geometry_.to_domain(wave.value().apd),
                       geometry_.to_domain(wave.value().calcium)});
    }
    return waves;
  }

  std::vector<double> measure(const State& state) override {
    const EventLog log = detect_beat(state).take_log();
    const Grid& grid = geometry_.grid();
    std::int64_t first_fault = grid.points;
    std::vector<double> in_middle;
    for (std::ptrdiff_t cell = 0; cell < geometry_.cells(); ++cell) {
      std::vector<ActionPotential> ended;
      log.each_of(cell, [&](const ActionPotential& potential) {
        if (!potential.is(ActionPotential::ongoing)) ended.push_back(potential);
      });
      if (ended.size() != 1 || std::isnan(ended[0].duration()) ||
          ended[0].is(ActionPotential::stimulated)) {
        first_fault = std::min(first_fault, geometry_.point_of(cell));
      } else if (cell == geometry_.cell_of(middle())) {
        in_middle = {ended[0].duration(),
                     plain_.layout().has_calcium ? ended[0].calcium_peak : undefined,
                     ended[0].diastolic_interval};
      }
    }
    first_fault = geometry_.ranks().min(first_fault);
    if (first_fault < grid.points) {
      throw SimulationFailure(
          pacemaker_.pulse().region.holds(grid, first_fault) ? FailureKind::no_capture
                                                             : FailureKind::conduction_block,
          fmt::format("the period-one state that was found does not have one action potential a "
                      "beat at {}. "
                      "Try a longer parameters.bcl, and see that a paced run captures",
                      grid.place_of(first_fault)));
    }
    return geometry_.ranks().concatenate(in_middle);
  }

 private:
  struct Rest {
    double time;  // [ms] from the first stimulus
    const std::vector<double>& lengths;
  };

  /// The beat from 0 whose steps end at a time [ms].
  int beat_of(double time) const { return static_cast<int>(std::ceil(time / period() - 1e-9)) - 1; }
  double period() const { return pacemaker_.next_beat().duration; }
  State state_of(const Tissue& tissue) const {
    return geometry_.to_domain(tissue.stepper().snapshot(FineForm::fields));
  }
  void put(Tissue& tissue, const State& state) const {
    tissue.stepper().restore(geometry_.to_cells(state));
  }
  CarriedField field_named(const std::string& name) const { return {name, plain_.layout()}; }
  std::int64_t middle() const {
    const Index shape = geometry_.grid().shape();
    return geometry_.grid().point_at({(shape[0] - 1) / 2, (shape[1] - 1) / 2, (shape[2] - 1) / 2});
  }

  // A front is steep, so its values count for less. Their changes would drown all others. Its pools
  // count in full, since an error in a slow one makes a false mode.
  Fields natural_sizes(const State& state) const {
    constexpr double steepness = 100;
    const CellLayout& layout = plain_.layout();
    std::vector<double> of_variable;
    for (int k = 0; k < layout.rows.variables(); ++k) {
      double largest = 1e-3;
      for (const double value : state.field(layout.variables[k].name))
        largest = std::max(largest, std::abs(value));
      of_variable.push_back(k == 0                    ? 100
                            : k < layout.rows.pool(0) ? 1
                                                      : geometry_.ranks().max(largest));
    }
    Fields all;
    for (const auto& [name, values] : state.fields) {
      const CarriedField field = field_named(name);
      if (field.steers_steps()) continue;
      const std::vector<double>& timer = state.field(field.name_of_timer());
      std::vector<double>& size = all[name];
      for (std::size_t cell = 0; cell < values.size(); ++cell) {
        const bool is_steep =
            !field.is_pool && (field.is_fine || timer[cell] > StepControl::release_time / 2);
        size.push_back(std::isnan(values[cell])
                           ? undefined
                           : of_variable[field.variable] * (is_steep ? steepness : 1));
      }
    }
    return all;
  }

  // A file's equations may magnify rounding, as where an open state is 1 less all the others. A
  // variable that a change in the last digits moves by more than the noise counts for less.
  void measure_noisiness(const State& state, const Fields& sizes) {
    constexpr double rounding = 2e-7;
    State nudged = state;
    for (const Variable& variable : plain_.layout().variables) {
      const auto found = nudged.fields.find(variable.name);
      if (found == nudged.fields.end()) continue;
      for (double& value : found->second) value *= 1 - rounding;
    }
    const State first = apply(state);
    const State second = apply(nudged);
    for (const auto& [field, size] : sizes) {
      if (!first.fields.contains(field) || !second.fields.contains(field)) continue;
      double largest = 0;
      for (std::size_t cell = 0; cell < size.size(); ++cell) {
        const double change = first.field(field)[cell] - second.field(field)[cell];
        largest = std::fmax(largest, std::abs(change) / size[cell]);
      }
      noisiness_[field] = std::max(1.0, geometry_.ranks().max(largest) / (4 * noise()));
    }
  }

  // The beats before it tell the detector where in its cycle each cell is.
  Detector detect_beat(const State& state) {
    put(plain_, state);
    Detector detector = detector_;
    for (int beat = 0; beat < 3; ++beat) {
      detector.take_log();
      pace(plain_, detector);
    }
    return detector;
  }

  /// [mV] Where each beat has its own, a mode's APD is taken at that of the tissue's middle.
  double threshold_of(const State& state) {
    if (detector_.own_levels() == nullptr) return detector_.threshold();
    Detector detector = detect_beat(state);
    const std::optional<std::ptrdiff_t> cell = geometry_.cell_of(middle());
    return geometry_.ranks().max(cell ? detector.own_levels()->after_firing(*cell).threshold
                                      : -infinity);
  }

  void put_with_tangent(State state, const Fields& change) {
    state.add_part(tangent_prefix, {change, {}, {}});
    put(tangent_, state);
  }

  std::vector<int> travel_of(const Potentials& first) const {
    return beats_of_travel(domain(), pacemaker_.pulse().region.site_point_on(geometry_.grid()),
                           first, period());
  }

  Fields no_change(const State& state) const {
    Fields none = natural_sizes(state);
    for (auto& [name, values] : none) {
      for (double& value : values) value *= 0;
    }
    return none;
  }

  /// [ms] From a stimulus until its wave reaches each point, to the end of a long step.
  std::vector<double> arrivals_of(const State& state, double threshold) {
    const Potentials first = follow(state, no_change(state), threshold, 1).front();
    const std::vector<int> travel = travel_of(first);
    std::vector<double> arrivals(first.size());
    for (std::size_t k = 0; k < first.size(); ++k)
      arrivals[k] = first[k].activation + travel[k] * period();
    return arrivals;
  }

  /// What a tangent does in so many beats. It starts as `change`, or comes from a kick on the way.
  std::vector<Potentials> follow(const State& state, const Fields& change, double threshold,
                                 int beats, const Rest* kick = nullptr) {
    put_with_tangent(state, change);
    Detector ignored(geometry_.order(), threshold);
    MeasureShifts shifts(tangent_.stepper(), tangent_.layout(), geometry_.order(), threshold);
    double now = 0;
    const auto pass_observed = [&](const Interval& interval) {
      pass(tangent_, interval, ignored, [&](double time, double) { shifts.observe(now + time); });
      shifts.pause();
      now += interval.duration;
    };
    for (int beat = 0; beat < beats; ++beat) {
      Interval interval = pacemaker_.next_beat();
      if (kick != nullptr && beat_of(kick->time) == beat) {
        const double before = std::max(kick->time - now, 2 * pacemaker_.pulse().duration);
        pass_observed({before, interval.stimuli});
        add_rest(kick->lengths);
        interval = {interval.duration - before, {}};
      }
      pass_observed(interval);
      ignored.take_log();
    }
    shifts.observe(now);
    shifts.pause();
    std::vector<Potentials> by_beat(beats);
    for (int beat = 0; beat < beats; ++beat)
      by_beat[beat] = geometry_.to_domain(shifts.potentials(beat));
    return by_beat;
  }

  void take_pools(const State& other, std::int64_t first_point) {
    State state = state_of(plain_);
    for (const auto& [name, values] : other.fields) {
      if (!field_named(name).is_pool) continue;
      for (std::int64_t k = 0; k < domain().local_points(); ++k) {
        if (domain().point_of(k) >= first_point) state.fields.at(name)[k] = values[k];
      }
    }
    put(plain_, state);
  }

  // More rest moves each variable along its own course, whose slope comes from two short steps.
  void add_rest(const std::vector<double>& lengths) {
    constexpr double step = 0.5;  // [ms]
    const State start = state_of(tangent_);
    State moved = start;
    Detector ignored(geometry_.order(), detector_.threshold());
    put(plain_, start);
    for (const double weight : {2 / step, -0.5 / step}) {
      pass(plain_, {step, {}}, ignored);
      for (const auto& [name, values] : state_of(plain_).fields) {
        const CarriedField field = field_named(name);
        if (field.kind != CarriedField::value || field.is_fine) continue;
        std::vector<double>& tangent = moved.fields.at(tangent_prefix + name);
        for (std::size_t k = 0; k < values.size(); ++k)
          tangent[k] += lengths[k] * weight * (values[k] - start.field(name)[k]);
      }
    }
    put(tangent_, moved);
  }

  void pace(Tissue& tissue, Detector& detector) const {
    pass(tissue, pacemaker_.next_beat(), detector);
  }

  void pass(Tissue& tissue, const Interval& beat, Detector& detector,
            const StepObserver& observe = {}) const {
    const bool has_ended = tissue.stepper().advance(beat.duration, beat.stimuli, detector, observe);
    if (geometry_.ranks().any(!has_ended || tissue.variables().first_diverged())) {
      throw SimulationFailure(
          FailureKind::divergence,
          "a beat of the search left the range of the equations. See that a paced run with "
          "these parameters does not, and then try a longer parameters.bcl");
    }
    detector.pass(beat.duration);
  }

  Geometry geometry_;
  Tissue plain_;
  Tissue tangent_;
  StepTrial trial_;
  Pacemaker pacemaker_;
  double refinement_;  // that the user asks for
  Detector detector_;  // that has seen nothing
  State start_;
  std::map<std::string, double> noisiness_;  // of each field, at the present parameters
};

}  // namespace

std::unique_ptr<BeatMap> make_beat_map(const CellModel& cell, const Parameters& defaults,
                                       const Communicator& ranks, const ModelSettings& settings) {
  const InstructionSet instructions =
      agreed_instructions(ranks, word(settings.options, "numerics.instructions"));
  const CellCode plain = cell.code_on(ranks, instructions);
  return std::make_unique<TissueMap>(plain, cell.code_on(ranks, instructions, Tangent::carried),
                                     defaults, ranks, settings);
}

}  // namespace alternans::ionic
