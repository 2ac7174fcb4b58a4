#include "alternans/input/experiment.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace alternans {
namespace {

void assign_all(const Parameters& changes, Parameters& parameters) {
  for (const auto& [name, value] : changes) parameters[name] = value;
}

}  // namespace

Parameters parameters_at(const Experiment& experiment, std::size_t stage, std::int64_t step) {
  Parameters parameters = experiment.settings.parameters;
  const Stage& present = experiment.protocol.at(stage);
  for (std::size_t earlier = 0; earlier < stage; ++earlier) {
    assign_all(experiment.protocol[earlier].set, parameters);
    assign_all(experiment.protocol[earlier].ramp, parameters);
  }
  assign_all(present.set, parameters);
  if (!present.intervals.empty()) {
    parameters[pacing_of(experiment).interval] = present.intervals.back();
  }
  const double fraction = static_cast<double>(step + 1) / static_cast<double>(present.steps);
  // std::lerp is monotonic, and gives exactly the target at 1.
  for (const auto& [name, target] : present.ramp) {
    parameters[name] = std::lerp(parameters[name], target, fraction);
  }
  return parameters;
}

const PacingDescription& pacing_of(const Experiment& experiment) {
  return experiment.model->pacing.value();  // NOLINT(bugprone-unchecked-optional-access)
}

Pulse pulse_at(const Experiment& experiment, std::size_t stage) {
  Pulse pulse = experiment.model->first_pulse(experiment.settings);
  for (std::size_t k = 0; k <= stage; ++k) pulse = experiment.protocol.at(k).pulse.value_or(pulse);
  return pulse;
}

std::vector<FieldSpec> fields_of(const Experiment& experiment) {
  return experiment.model->fields_with(experiment.settings);
}

std::vector<FieldSpec> traced_variables(const Experiment& experiment) {
  std::vector<FieldSpec> all = experiment.model->trace_variables;
  for (const std::size_t place : experiment.traces.cell_variables)
    all.push_back(experiment.model->cell_variables[place]);
  return all;
}

std::vector<std::string> changed_parameters(const Experiment& experiment) {
  std::set<std::string> names;
  for (const Stage& stage : experiment.protocol) {
    for (const auto& change : stage.set) names.insert(change.first);
    for (const auto& change : stage.ramp) names.insert(change.first);
    if (!stage.intervals.empty()) names.insert(pacing_of(experiment).interval);
  }
  return {names.begin(), names.end()};
}

std::int64_t total_steps(const Experiment& experiment) {
  std::int64_t steps = 0;
  for (const Stage& stage : experiment.protocol) steps += stage.steps;
  return steps;
}

std::int64_t summary_rows(const Experiment& experiment) {
  const Grid& grid = experiment.settings.grid;
  return total_steps(experiment) * (grid.is_population ? grid.points : 1);
}

bool may_settle_early(const Experiment& experiment) {
  return std::ranges::any_of(experiment.protocol,
                             [](const Stage& stage) { return stage.until_steady.has_value(); });
}

std::int64_t total_beats(const Experiment& experiment) {
  if (experiment.study != nullptr) {
    return std::llround(experiment.study->typical_beats(experiment.study_options));
  }
  std::int64_t beats = 0;
  for (const Stage& stage : experiment.protocol) beats += stage.steps * stage.beats_per_step;
  return beats;
}

}  // namespace alternans
