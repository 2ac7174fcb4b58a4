#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "alternans/model/description.hpp"
#include "alternans/model/electrode.hpp"
#include "alternans/model/study.hpp"

namespace alternans {

/// One entry of `protocol`. A hold is one step. A ramp moves from the values in force to its
/// targets in equal steps, the last of which is the target. A rest has no steps.
struct Stage {
  Parameters set;
  Parameters ramp;  // empty in a hold
  std::int64_t steps = 1;
  std::int64_t beats_per_step = 0;     // with until_steady, the upper limit
  std::optional<double> until_steady;  // ends each step once no c or a changes more in two beats
  std::vector<double> intervals = {};  // [ms] after each beat of a hold, if it lists them
  double rest = 0;                     // [ms]
  std::optional<Pulse> pulse = {};     // the stimulus from here on, if it changes
};

struct TraceSettings {
  std::vector<Place> points;                     // traced in every beat
  std::vector<std::int64_t> beats;               // traced over the whole tissue
  double interval = 1;                           // [ms]
  std::vector<std::size_t> cell_variables = {};  // places among those of the model
};

/// One run, fully resolved and checked.
struct Experiment {
  const ModelDescription* model = nullptr;
  ModelSettings settings;
  std::optional<std::filesystem::path> initial_from;  // absolute
  std::vector<Stage> protocol;                        // empty in a study
  const StudyDescription* study = nullptr;
  Options study_options;
  std::int64_t output_every = 100;
  TraceSettings traces;
  double checkpoint_every = 600;  // [s] of wall time

  std::string yaml;  // the resolved input of this run alone
  /// What a sweep varies: "case", and each swept key under its bare name, or under its full key
  /// where the bare name means something else. All runs of a plan have the same names.
  Row labels;
  std::vector<Electrode> electrodes = {};  // of the pseudo-ECG
  /// `output.activations`, or empty if the model hands over no Excitation.
  std::string activations = {};
  /// The member of the population `initial_from` from which every point starts.
  std::optional<std::int64_t> initial_member = {};
  std::vector<Lead> leads = {};  // between the electrodes
};

/// Every parameter's value during one step of one stage, both numbered from 0. Of listed
/// intervals it has the last.
Parameters parameters_at(const Experiment& experiment, std::size_t stage, std::int64_t step);

/// Of a model whose stages have stimuli, intervals or rests.
const PacingDescription& pacing_of(const Experiment& experiment);

/// The stimulus during a stage.
Pulse pulse_at(const Experiment& experiment, std::size_t stage);

/// The fields of each record, and the variables of each sample of a trace.
std::vector<FieldSpec> fields_of(const Experiment& experiment);
std::vector<FieldSpec> traced_variables(const Experiment& experiment);

/// The names that the protocol sets or ramps, in alphabetical order.
std::vector<std::string> changed_parameters(const Experiment& experiment);

/// The holds and ramp steps of the protocol, each of which gives summary.csv a row, or one
/// for each member.
std::int64_t total_steps(const Experiment& experiment);

std::int64_t summary_rows(const Experiment& experiment);
/// Whether any stage has `until_steady`.
bool may_settle_early(const Experiment& experiment);

/// The most beats that the protocol can take, or the typical number of a study.
std::int64_t total_beats(const Experiment& experiment);

}  // namespace alternans
