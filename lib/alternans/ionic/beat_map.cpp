#include "alternans/ionic/beat_map.hpp"

#include <algorithm>
#include <cmath>

#include "alternans/ionic/options.hpp"
#include "alternans/ionic/paced_model.hpp"
#include "alternans/ionic/wave_responses.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::ionic {
namespace {

class TissueMap final : public BeatMap, WaveResponses {
 public:
  TissueMap(const CellCode& plain, const CellCode& with_tangent, const Parameters& defaults,
            const Communicator& ranks, const ModelSettings& settings)
      : WaveResponses(plain, with_tangent, ranks, settings),
        trial_(make_step_trial(plain, defaults, ranks, settings)),
        refinement_(number(settings.options, "numerics.refine")),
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
    return profile_of_mode(state, real, imaginary, multiplier);
  }
  std::vector<WaveShifts> respond_to_rest(const State& state, const std::vector<double>& rest,
                                          int waves) override {
    return shifts_after_rest(state, rest, waves);
  }
  std::vector<WaveMeasures> pace_unevenly(const State& state, const UnevenPacing& pacing,
                                          const std::function<void()>& poll) override {
    return waves_under(state, pacing, poll);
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

  StepTrial trial_;
  double refinement_;  // that the user asks for
  State start_;
  std::map<std::string, double> noisiness_;  // of each field, at the present parameters
};

}  // namespace

std::unique_ptr<BeatMap> make_beat_map(const CellModel& cell, const Parameters& defaults,
                                       const Communicator& ranks, const ModelSettings& settings) {
  const InstructionSet instructions =
      agreed_instructions(ranks, word(settings.options, "numerics.instructions"));
  const CellCode plain = cell.code_on(ranks, instructions).under(settings.drug);
  return std::make_unique<TissueMap>(
      plain, cell.code_on(ranks, instructions, Tangent::carried).under(settings.drug), defaults,
      ranks, settings);
}

}  // namespace alternans::ionic
