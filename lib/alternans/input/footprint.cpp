#include "alternans/input/footprint.hpp"

#include <algorithm>

namespace alternans {
namespace {

struct Footprint {
  double field;     // [bytes] of one number for each point
  double model;     // [bytes]
  double state;     // [bytes] that the model saves
  double analysis;  // [bytes]
};

Footprint footprint_of(const Experiment& experiment) {
  ModelSettings settings = experiment.settings;
  settings.grid = work_size(experiment).grid;
  const Cost cost = experiment.model->cost ? experiment.model->cost(settings) : Cost{};
  const double field = sizeof(double) * static_cast<double>(settings.grid.points);
  // The analysis keeps c and a of two beats, and from beat 32 of three. `until_steady` keeps one.
  const int beats = (total_beats(experiment) < 32 ? 2 : 3) + (may_settle_early(experiment) ? 1 : 0);
  const double in_flight =
      std::min(cost.beats_in_flight, static_cast<double>(total_beats(experiment)));
  const double state = cost.state_bytes + in_flight * cost.bytes_in_flight;
  return {field, cost.bytes, std::max(state, 2 * field), 2 * beats * field};
}

/// The turns of a spiral that are kept until a rest, or a part of one, has ended.
double turns_held(const Experiment& experiment) {
  if (experiment.activations.empty()) return 0;
  double longest = 0;
  for (const Stage& stage : experiment.protocol) longest = std::max(longest, stage.rest);
  return std::min(longest, longest_rest_part) / spiral_period;
}

}  // namespace

StudySize work_size(const Experiment& experiment) {
  StudySize size = experiment.study != nullptr && experiment.study->size
                       ? experiment.study->size(experiment.settings, experiment.study_options)
                       : StudySize{experiment.settings.grid};
  if (!size.grid.is_cable()) size.length_key = std::string(size.grid.section()) + ".width";
  if (size.grid.is_population) size.length_key = "population.size";
  return size;
}

double state_bytes(const Experiment& experiment) {
  const Footprint bytes = footprint_of(experiment);
  return bytes.state + bytes.analysis;
}

double memory_bytes(const Experiment& experiment) {
  const Footprint bytes = footprint_of(experiment);
  const double running = bytes.model + bytes.analysis;
  if (experiment.study != nullptr)
    return running + work_size(experiment).saved_states * bytes.state;
  // The peak comes at a checkpoint, which copies the state while a record waits to be written.
  const std::size_t buffered =
      fields_of(experiment).size() +
      (experiment.traces.beats.empty() ? 0 : traced_variables(experiment).size());
  constexpr double fields_in_turn = 25;  // as measured
  return running + bytes.state + bytes.analysis +
         (static_cast<double>(buffered) + fields_in_turn * turns_held(experiment)) * bytes.field;
}

}  // namespace alternans
