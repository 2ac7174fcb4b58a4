#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "alternans/model/beat_map.hpp"
#include "alternans/model/biomarker.hpp"
#include "alternans/model/cell_file.hpp"
#include "alternans/model/model.hpp"
#include "alternans/model/population.hpp"
#include "alternans/model/settings.hpp"

namespace alternans {

/// Values that are each in range but do not go together.
struct Objection {
  std::string key;     // as in the input, such as "parameters.bcl"
  std::string reason;  // with the remedy
};

/// Keys of the input that have no effect, each with the reason as a clause.
using UnusedKeys = std::map<std::string, std::string>;

/// A known error that the grid leaves in the results.
struct GridError {
  double size = 0;     // relative, to find the worst among runs
  std::string effect;  // with the remedy
};

/// What the analysis needs to know of a model at given parameters.
struct PatternScales {
  double coupling_length = 1;        // xi, in the cable's unit
  double normal_jump = undefined;    // |c+| - |c-| of a normal jump, if theory gives it
  double smallest_amplitude = 1e-6;  // |c| below this is no alternans
  double noise = 0;                  // |c| up to this has no sign
  double steady_change = 1e-6;       // of c and a in two beats, up to which a run is steady
  double phase_speed = 0;            // [rad/beat] about the most that a travelling pattern has
};

/// Rough needs of a run, for `check`, for the limits on memory and disk, and to order a farm's
/// work.
struct Cost {
  double seconds_per_beat = 0;  // on one core
  double bytes = 0;             // of the model's own memory, over all ranks
  double state_bytes = 0;       // of what save() returns, if that is more than c and a
  double beat_duration = 0;     // [ms], if the model has traces
  double beats_in_flight = 0;   // that save() holds besides, once so many have been paced
  double bytes_in_flight = 0;   // for each of those
};

/// What a model offers to the search for its period-one state. Any member may be left empty.
struct BeatMapDescription {
  /// Collective.
  std::function<std::unique_ptr<BeatMap>(const Communicator&, const ModelSettings&)> create = {};
  std::vector<FieldSpec> measures = {};  // that BeatMap::measure() gives
  /// To settings that the model takes, but its map does not.
  std::function<std::optional<Objection>(const ModelSettings&)> object_to = {};
  UnusedKeys unused_keys = {};     // besides those of the model
  std::string shorter_steps = {};  // the input that asks for them, as advice when a search fails
};

/// What the input and the protocol need to know of a model whose beats have stimuli. Such a model
/// is a TimedModel, and has the section `stimulus` among its options.
struct PacingDescription {
  std::string interval;  // the parameter that a stage's `intervals` replace
  // The options that a stage's `stimulus` may change.
  std::string amplitude;
  std::string duration;
  std::string length;  // which a `region` replaces
  /// The stimulus with which a run starts.
  std::function<Pulse(const ModelSettings&)> pulse;
  /// Whether a run has no stimulus, and its beats are those that the tissue fires.
  std::function<bool(const ModelSettings&)> beats_by_itself;
  /// For a study that needs each stimulus to come after exactly the interval.
  std::function<std::optional<Objection>(const ModelSettings&, const std::string& study)>
      object_to_irregularity;
  /// The options that act as if they had these values, in a ring that starts from this state.
  std::function<Options(const State&)> options_from;
};

/// What a model gives besides its fields and its trace variables. Any member may be left empty.
struct OutputDescription {
  // The fields that time each action potential, and the one with its peak of calcium.
  std::string activation = {};
  std::string duration = {};
  std::string calcium = {};
  /// Numbers that say how the fields were measured.
  std::function<Parameters(const ModelSettings&)> attributes = {};
  /// What the input of a sheet or slab lacks for the model to hand over its Excitation, if
  /// anything.
  std::function<std::string(const ModelSettings&)> excitation_needs = {};
};

/// What a model offers, known without making one. Its fields always include "c" and "a".
struct ModelDescription {
  std::string name;  // the input's `model`
  std::string cell;  // the input's `cell`; empty if the model has none
  std::string length_units;
  double default_length = 0;
  double default_dx = 0;
  bool allows_single_point = false;  // length 0
  bool takes_initial_shape = false;
  std::vector<ParameterSpec> parameters;
  std::vector<OptionSpec> options;
  std::vector<FieldSpec> fields;
  std::vector<FieldSpec> trace_variables;

  /// What validate() calls. It may be left empty.
  std::function<std::optional<Objection>(const ModelSettings&)> object_to;
  std::function<PatternScales(const Parameters&)> scales;
  std::function<Cost(const ModelSettings&)> cost;
  /// Collective.
  std::function<std::unique_ptr<Model>(const Communicator&, const ModelSettings&)> create;
  /// It may be left empty, and may take some milliseconds.
  std::function<std::optional<GridError>(const ModelSettings&)> grid_error = {};
  BeatMapDescription beat_map = {};
  std::optional<PacingDescription> pacing = {};
  OutputDescription outputs = {};
  std::string pattern_field = "c";         // whose nodes are found; "a" in a cell with no calcium
  std::optional<CellFile> file = {};       // of an imported cell
  std::vector<std::string> notes = {};     // on how the model was made, for `check`
  std::vector<std::string> warnings = {};  // for whoever uses it
  bool allows_ring = false;
  int most_axes = 1;  // of its tissue
  /// Words that take the place of the defaults in `options`, where the other settings allow them.
  /// It may be left empty.
  std::function<Options(const ModelSettings&)> preferred_options = {};
  /// What unused_keys() calls. It may be left empty.
  std::function<UnusedKeys(const ModelSettings&, std::int64_t beat)> find_unused_keys = {};
  /// What the model becomes with a section `calibration`. It may be left empty.
  std::function<const ModelDescription&(const Calibration&)> calibrated = {};
  std::vector<std::string> start_only_parameters = {};  // which give only a variable's first value
  /// Whether it reads local parameters between the grid's points too. It may be left empty.
  std::function<bool(const ModelSettings&)> has_fine_points = {};

  /// The states and other quantities of its cell, which can be traced besides `trace_variables`.
  std::vector<FieldSpec> cell_variables = {};
  std::vector<std::string> states = {};  // those of them whose start can be set
  /// The message for a member's `failure_code` and `failed_beat`. It is empty if the model takes no
  /// population.
  std::function<std::string(double code, double beat)> explain_member_failure = {};
  /// The options of the stimulus in its cell's own file, if that has one.
  Options own_stimulus = {};

  /// Those of a run with these settings.
  std::vector<FieldSpec> fields_with(const ModelSettings& settings) const {
    std::vector<FieldSpec> all = fields;
    for (const std::string& wanted : settings.biomarkers) {
      if (const auto biomarker = find_biomarker(wanted)) all.push_back(biomarker->field);
    }
    if (settings.population) std::ranges::copy(settings.population->fields(), back_inserter(all));
    return all;
  }
  /// Whether it makes a TimedModel.
  bool is_timed() const { return !trace_variables.empty(); }

  /// With no stimuli, this is empty and lies at x = 0.
  Pulse first_pulse(const ModelSettings& settings) const {
    return pacing ? pacing->pulse(settings) : Pulse{};
  }

  std::optional<Objection> validate_regular_pacing(const ModelSettings& settings,
                                                   const std::string& study) const {
    return pacing ? pacing->object_to_irregularity(settings, study) : std::nullopt;
  }

  /// Says why the model cannot run with `settings`, if it cannot. It is asked for the start, and
  /// for each set of parameters that a protocol sets or ramps to.
  std::optional<Objection> validate(const ModelSettings& settings) const {
    return object_to ? object_to(settings) : std::nullopt;
  }

  /// The keys that have no effect on this beat, if it has these settings. Beat 0 is a rest.
  UnusedKeys unused_keys(const ModelSettings& settings, std::int64_t beat = 1) const {
    return find_unused_keys ? find_unused_keys(settings, beat) : UnusedKeys{};
  }

  /// Theory's normal jump is for the nominal parameters, so it does not hold where they vary.
  PatternScales scales_on(const ModelSettings& settings, const Parameters& in_force) const {
    PatternScales result = scales(in_force);
    if (!settings.heterogeneity.empty()) result.normal_jump = undefined;
    return result;
  }

  ModelSettings default_settings(Grid grid) const {
    ModelSettings settings{grid, default_parameters(parameters), default_options(options), {}, {}};
    settings.initial.at = 0.6 * grid.length();
    if (!preferred_options) return settings;
    for (const auto& [key, value] : preferred_options(settings)) settings.options[key] = value;
    return settings;
  }
};

}  // namespace alternans
