#include "alternans/input/unused_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/input/number_text.hpp"
#include "alternans/store/checkpoint.hpp"
#include "alternans/store/names.hpp"

namespace alternans::input {
namespace {

using Found = std::vector<UnusedKey>;

/// Follows each value that the input gives, until a beat or a rest uses it or a stage replaces it.
class PendingValues {
 public:
  PendingValues(const Reading& reading, Found& found) : reading_(reading), found_(found) {}

  /// If the input has `path`, that is the value of the model's `key` from now on.
  void give(const std::string& key, const Path& path) {
    if (reading_.written.at(path).tree.is_null()) return;
    if (const auto earlier = pending_.find(key); earlier != pending_.end()) {
      UnusedKey& replaced = earlier->second;
      const bool is_repeated =
          equivalent(reading_.value_at(replaced.path), reading_.value_at(path));
      if (replaced.reason.empty()) replaced.reason = to_key(path) + " replaces it before it acts";
      if (!is_repeated) found_.push_back(replaced);
    }
    pending_[key] = {path, ""};
  }

  void use_all_but(const UnusedKeys& unused) {
    std::erase_if(pending_, [&](const auto& value) { return !unused.contains(value.first); });
    for (auto& [key, value] : pending_) value.reason = unused.at(key);
  }

  void use(const std::string& key) { pending_.erase(key); }

  void end() {
    for (const auto& [key, value] : pending_) found_.push_back(value);
  }

 private:
  const Reading& reading_;
  Found& found_;
  std::map<std::string, UnusedKey> pending_;
};

// A local value is linear in the nominal one, so any two of those tell.
bool ignores_nominal(const Variation& variation, const Grid& grid) {
  for (std::int64_t point = 0; point < grid.points; ++point) {
    if (variation(0, point, grid.position(point)) != variation(1, point, grid.position(point)))
      return false;
  }
  return true;
}

UnusedKeys hidden_parameters(const ModelSettings& settings) {
  UnusedKeys hidden;
  for (const auto& [name, variation] : settings.heterogeneity) {
    if (!ignores_nominal(variation, settings.grid)) continue;
    hidden["parameters." + name] = settings.population
                                       ? "each member has its own value of it"
                                       : fmt::format(
                                             "heterogeneity replaces {} on the whole {}, as mode: "
                                             "add and mode: multiply would not",
                                             name, settings.grid.section());
  }
  return hidden;
}

UnusedKeys start_only_parameters(const ModelDescription& model) {
  UnusedKeys keys;
  for (const std::string& name : model.start_only_parameters) {
    keys["parameters." + name] = "it only gives a variable its value in a cell that starts afresh";
  }
  return keys;
}

void give_first_values(const ModelDescription& model, PendingValues& values) {
  for (const ParameterSpec& spec : model.parameters) {
    values.give("parameters." + spec.name, {"parameters", spec.name});
  }
  for (const OptionSpec& spec : model.options) values.give(spec.key, parse_path(spec.key, {}));
  for (const char* name : {"region", "sites"}) {
    if (model.pacing) values.give(model.pacing->length, {"stimulus", name});
  }
  for (const std::string tissue : {"cable", "sheet", "slab"})
    values.give(tissue + ".dx", {tissue, "dx"});
}

void give_stimulus(const std::string& stage, const PacingDescription& keys, PendingValues& values) {
  for (const auto& [name, key] : {std::pair{"amplitude", keys.amplitude},
                                  {"duration", keys.duration},
                                  {"length", keys.length},
                                  {"region", keys.length},
                                  {"sites", keys.length}}) {
    values.give(key, {"protocol", stage, "stimulus", name});
  }
}

void find_in_protocol(const Reading& reading, const Start& start, Found& found) {
  const Experiment& experiment = reading.experiment;
  const ModelDescription& model = *experiment.model;
  ModelSettings settings = experiment.settings;
  for (const auto& [key, value] : start.options) settings.options[key] = value;
  UnusedKeys hidden = hidden_parameters(settings);
  PendingValues values(reading, found);
  give_first_values(model, values);
  // Any of a file's constants may decide the cell's first state, and some do nothing else.
  for (const ParameterSpec& spec : model.parameters) {
    const std::string key = "parameters." + spec.name;
    if (model.file && spec.local && !experiment.initial_from && !hidden.contains(key)) {
      values.use(key);
    }
  }
  hidden.merge(start_only_parameters(model));

  std::int64_t beat = 1;  // the earliest at which a stage can begin
  for (std::size_t index = 0; index < experiment.protocol.size(); ++index) {
    const Stage& stage = experiment.protocol[index];
    const std::string number = std::to_string(index);
    const auto change = [&](const char* how, const Parameters& changes) {
      for (const auto& [name, value] : changes) {
        values.give("parameters." + name, {"protocol", number, how, name});
        settings.parameters[name] = value;
      }
    };
    const auto pace = [&](std::int64_t at) {
      UnusedKeys unused = model.unused_keys(settings, at);
      unused.insert(hidden.begin(), hidden.end());
      if (!stage.intervals.empty()) {
        const auto [interval, is_new] = unused.try_emplace(
            "parameters." + pacing_of(experiment).interval, "`intervals` replace it");
        if (!is_new) found.push_back({{"protocol", number, "intervals"}, interval->second});
      }
      values.use_all_but(unused);
    };
    if (stage.pulse) give_stimulus(number, pacing_of(experiment), values);
    change("set", stage.set);
    for (const auto& [name, target] : stage.ramp) {
      double& value = settings.parameters[name];
      value = std::lerp(value, target, 1 / static_cast<double>(stage.steps));
    }
    pace(stage.steps > 0 ? beat : 0);
    const std::int64_t fewest_beats = stage.until_steady ? 1 : stage.beats_per_step;
    beat += stage.steps * fewest_beats;
    if (stage.ramp.empty()) continue;
    change("ramp", stage.ramp);
    pace(beat - fewest_beats);
  }
  values.end();

  const std::vector<std::int64_t>& traced = experiment.traces.beats;
  if (const std::int64_t last = total_beats(experiment); !traced.empty() && traced.back() > last) {
    found.push_back({{"output", "traces", "beats"},
                     fmt::format("the protocol ends at beat {}, before beat {}", last,
                                 *std::ranges::upper_bound(traced, last))});
  }
}

void find_in_study(const Reading& reading, const Start& start, Found& found) {
  const Experiment& experiment = reading.experiment;
  const ModelDescription& model = *experiment.model;
  const StudyDescription& study = *experiment.study;
  const Options& options = experiment.study_options;
  UnusedKeys unused = study.unused_keys ? study.unused_keys(model, experiment.settings, options)
                                        : model.unused_keys(experiment.settings);
  unused.merge(hidden_parameters(experiment.settings));
  if (experiment.initial_from) unused.merge(start_only_parameters(model));
  if (start.is_single_cell) unused.erase("initial.from");
  const std::string varied = study.varied_parameter ? study.varied_parameter(model, options) : "";
  if (!varied.empty()) {
    const auto [entry, is_new] = unused.try_emplace(
        "parameters." + varied, fmt::format("`{}` gives it values of its own", study.name));
    if (!is_new) unused[study.name] = entry->second;
  }
  for (const char* key : {"output.every", "output.traces", "output.ecg", "measure.biomarkers"}) {
    unused[key] = fmt::format("`{}` stores its table, and no single beats", study.name);
  }
  for (const auto& [key, reason] : unused) found.push_back({parse_path(key, {}), reason});
}

/// Why a shape lies wholly beyond the tissue or between its points, if it does.
std::string misplacement(const Value& shape, const Layer& layer, const ModelSettings& settings) {
  const Grid& grid = settings.grid;
  const double from = parse_number(shape["from"].tree.text).value_or(0);
  const std::string axis = shape["axis"].tree.text;
  const double end = grid.lengths()[axis.empty() ? 0 : axis.front() - 'x'];
  const std::string beyond = fmt::format("the tissue ends at {}", tidy(end));
  if (shape["shape"].tree.text == "gradient") return from >= tidy(end) ? beyond : "";
  for (std::int64_t point = 0; point < grid.points; ++point) {
    if (layer.shape(point, grid.position(point))) return "";
  }
  return from >= tidy(end)
             ? beyond
             : fmt::format("it holds none of the points, which lie {} apart", grid.dx);
}

bool lies_among_fine_points(const Value& shape, const Experiment& experiment) {
  const double from = parse_number(shape["from"].tree.text).value_or(0);
  const double to = parse_number(shape["to"].tree.text).value_or(0);
  const auto& has_fine_points = experiment.model->has_fine_points;
  return from < std::min(to, experiment.settings.grid.length()) && has_fine_points &&
         has_fine_points(experiment.settings);
}

void find_in_heterogeneity(const Reading& reading, Found& found) {
  const ModelSettings& settings = reading.experiment.settings;
  for (const auto& [name, layers] : reading.layers) {
    const std::vector<bool> shows = find_showing(layers, settings.grid);
    for (std::size_t index = 0; index < layers.size(); ++index) {
      Path path = {"heterogeneity", name};
      if (reading.value_at(path).is_list()) path.push_back(std::to_string(index));
      const Value shape{reading.value_at(path), ""};
      const std::string reason = misplacement(shape, layers[index], settings);
      if (reason.empty() && !shows[index]) {
        found.push_back({path, "later shapes replace it wherever it acts"});
      } else if (!reason.empty() && !lies_among_fine_points(shape, reading.experiment)) {
        found.push_back({path, reason});
      }
    }
  }
}

Start read_start(const std::filesystem::path& folder, const ModelDescription& model) {
  const std::filesystem::path file = folder / store::names::checkpoint;
  try {
    const Grid grid = store::inspect_checkpoint(file).grid;
    if (grid.points == 1) return {true};
    if (!grid.is_cable() || !model.pacing) return {};
    return {false,
            model.pacing->options_from(store::read_checkpoint(Domain::whole(grid), file).model)};
  } catch (const std::runtime_error&) {
    return {true};  // which every run can use; the folder is judged when it is needed
  }
}

}  // namespace

Start UnusedKeyFinder::start_of(const Experiment& experiment) {
  const bool matters = experiment.study != nullptr || experiment.settings.grid.is_ring;
  if (!experiment.initial_from || !matters) return {};
  const auto [known, is_new] = starts_.try_emplace(*experiment.initial_from);
  if (is_new) known->second = read_start(known->first, *experiment.model);
  return known->second;
}

std::vector<UnusedKey> UnusedKeyFinder::find(const Reading& reading) {
  Found found;
  const Experiment& experiment = reading.experiment;
  (experiment.study != nullptr ? find_in_study : find_in_protocol)(reading, start_of(experiment),
                                                                   found);
  find_in_heterogeneity(reading, found);
  std::erase_if(found,
                [&](const UnusedKey& key) { return reading.written.at(key.path).tree.is_null(); });
  return found;
}

}  // namespace alternans::input
