#include "alternans/experiment/output_size.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "alternans/experiment/measure.hpp"
#include "alternans/experiment/monitor.hpp"
#include "alternans/experiment/results_layout.hpp"
#include "alternans/input/footprint.hpp"

namespace alternans {
namespace {

constexpr double results_structure = 30e3;     // [bytes] of HDF5's own
constexpr double checkpoint_structure = 18e3;  // [bytes]
constexpr double small_files = 10e3;           // [bytes] with the folder
constexpr double summary_row = 170;            // [bytes]
constexpr double node_spacing = 10;            // [coupling lengths], typically

double samples_in_beat(const Cost& cost, const TraceSettings& traces) {
  constexpr double typical_beat = 400;  // [ms] for a model that does not say
  const double duration = cost.beat_duration > 0 ? cost.beat_duration : typical_beat;
  return duration / traces.interval;
}

// Along a ramp, the cost of a beat is taken to be linear between the first step and the last.
ProtocolTotals add_up_protocol(const Experiment& experiment) {
  ModelSettings settings = experiment.settings;
  const auto cost_with = [&](const Parameters& changes) {
    for (const auto& [name, value] : changes) settings.parameters[name] = value;
    return experiment.model->cost ? experiment.model->cost(settings) : Cost{};
  };
  ProtocolTotals totals;
  std::int64_t paced = 0;
  for (const Stage& stage : experiment.protocol) {
    Cost start = cost_with(stage.set);
    if (stage.rest > 0 || !stage.intervals.empty()) {  // as beats of their mean length
      const std::string& interval = pacing_of(experiment).interval;
      const double in_force = settings.parameters.at(interval);
      const double total =
          std::accumulate(stage.intervals.begin(), stage.intervals.end(), stage.rest);
      start = cost_with(
          {{interval, total / std::max(1.0, static_cast<double>(stage.intervals.size()))}});
      if (stage.rest > 0 && settings.grid.is_slab() && !experiment.activations.empty()) {
        start.seconds_per_beat =
            cost_with({{interval, spiral_period}}).seconds_per_beat * stage.rest / spiral_period;
      }
      settings.parameters.at(interval) = in_force;
    }
    const Cost end = stage.ramp.empty() ? start : cost_with(stage.ramp);
    const auto steps = static_cast<double>(std::max<std::int64_t>(stage.steps, 1));
    const auto samples_at = [&](double step) {
      return std::lerp(samples_in_beat(start, experiment.traces),
                       samples_in_beat(end, experiment.traces), (step + 1) / steps);
    };
    const std::int64_t beats = stage.steps * stage.beats_per_step;
    const double middle = (steps - 1) / 2;
    const auto waits = static_cast<double>(std::max<std::int64_t>(beats, 1));
    totals.seconds += waits * std::midpoint(start.seconds_per_beat, end.seconds_per_beat);
    totals.duration += waits * std::midpoint(start.beat_duration, end.beat_duration);
    totals.rests += stage.rest;
    totals.samples += waits * samples_at(middle);
    for (const std::int64_t beat : experiment.traces.beats) {
      if (beat <= paced || beat > paced + beats) continue;
      const std::int64_t step = (beat - paced - 1) / stage.beats_per_step;
      totals.frames += samples_at(static_cast<double>(step));
    }
    if (beats == 0 && std::ranges::count(experiment.traces.beats, paced) > 0) {
      totals.frames += samples_at(0);
    }
    paced += beats;
  }
  return totals;
}

double results_bytes(const Experiment& experiment, const ProtocolTotals& totals) {
  const Grid& grid = experiment.settings.grid;
  const auto records = static_cast<double>(most_records(experiment));
  const auto& scales = experiment.model->scales;
  const double coupling_length =
      scales ? scales(experiment.settings.parameters).coupling_length : 1;
  const double nodes = std::floor(std::min(grid.length() / (node_spacing * coupling_length),
                                           static_cast<double>(grid.points) / node_spacing));
  Measure::RowCounts rows = {{"record", records},
                             {"node", records * nodes},
                             {"vertex", records * (nodes + 1) * static_cast<double>(grid.rows)}};
  for (const Measure& measure : measures_of(experiment)) {
    if (measure.count_rows != nullptr) rows.merge(measure.count_rows(experiment, totals));
  }
  return results_structure + store::data_bytes(paced_layout(experiment, Domain::whole(grid)), rows);
}

double study_bytes(const Experiment& experiment) {
  constexpr double empty_results = 6e3;  // [bytes]
  constexpr double column = 600;         // [bytes] for its dataset
  constexpr double entry = 22;           // [bytes] in results.h5 and summary.csv together
  const auto columns = static_cast<double>(experiment.study->columns.size() +
                                           experiment.model->beat_map.measures.size());
  const StudySize size = work_size(experiment);
  return empty_results + columns * (column + entry * size.rows) +
         8 * size.rows * size.profiles * static_cast<double>(size.grid.points) +
         store::data_bytes(study_layout(experiment, {}), {});
}

}  // namespace

OutputSize largest_output(const Experiment& experiment) {
  const auto input = static_cast<double>(experiment.yaml.size());
  if (experiment.study != nullptr) {
    const double checkpoint = input + work_size(experiment).saved_states *
                                          (checkpoint_structure + state_bytes(experiment));
    return {study_bytes(experiment) + small_files + 3 * input, 3 * checkpoint};
  }
  const ProtocolTotals totals = add_up_protocol(experiment);
  const double results = results_bytes(experiment, totals) + input;
  const double checkpoint = checkpoint_structure + state_bytes(experiment) + input;
  // A sweep repeats a run's rows in its own summary, and keeps the input once for all.
  const bool is_in_sweep = !experiment.labels.empty();
  const double summary = summary_row * static_cast<double>(summary_rows(experiment)) *
                         (experiment.settings.population ? 3 : 1);
  const double text = small_files + (is_in_sweep ? 2 * summary : summary + 2 * input);
  const double interval = experiment.checkpoint_every;
  if (totals.seconds <= std::min(first_checkpoint_seconds, interval)) {
    return {results + checkpoint + text};
  }
  // As the run ends, results.h5 of one interval earlier is still there beside its successor.
  const double earlier_results = results * std::max(0.0, 1 - interval / totals.seconds);
  return {results + 2 * checkpoint + text, earlier_results + checkpoint};
}

double protocol_seconds(const Experiment& experiment) {
  return add_up_protocol(experiment).seconds;
}

OutputSize smallest_output(const Experiment& experiment) {
  constexpr std::int64_t first_test = 10;  // [beats] of steadiness
  Experiment shortest = experiment;
  for (Stage& stage : shortest.protocol) {
    if (stage.until_steady) stage.beats_per_step = std::min(stage.beats_per_step, first_test);
  }
  return largest_output(shortest);
}

}  // namespace alternans
