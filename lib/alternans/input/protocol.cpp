#include "alternans/input/protocol.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/input/grid_section.hpp"
#include "alternans/input/intervals.hpp"
#include "alternans/input/limits.hpp"
#include "alternans/input/regions.hpp"

namespace alternans::input {
namespace {

/// What the stages so far have left.
struct InForce {
  Parameters parameters;
  std::map<std::string, std::string> followers;  // each with the parameter that it still follows
  Pulse pulse;
};

/// Reads a stage's `set` or `ramp`, and brings `in_force` up to date.
Parameters read_changes(Section& stage, const std::string& name, const Experiment& experiment,
                        InForce& in_force) {
  const ModelDescription& model = *experiment.model;
  Parameters changes;
  if (!stage.has(name)) return changes;
  Section section(stage[name], parameter_names(model));
  for (const ParameterSpec& spec : model.parameters) {
    if (!section.has(spec.name)) continue;
    require_axes(section[spec.name], experiment.settings.grid, spec.least_axes);
    const double value = section.number(spec.name, spec.range);
    const double before = in_force.parameters[spec.name];
    if (name == "ramp" && !(std::isfinite(value) && std::isfinite(before))) {
      section[spec.name].refuse(fmt::format(
          "cannot go from {} to {} in equal steps. Ramp between finite values, and use `set`.",
          before, value));
    }
    in_force.parameters[spec.name] = changes[spec.name] = value;
    in_force.followers.erase(spec.name);
  }
  for (const auto& [follower, leader] : in_force.followers) {
    if (!changes.contains(leader)) continue;
    in_force.parameters[follower] = changes[follower] = changes.at(leader);
  }
  if (changes.empty()) {
    stage[name].refuse(fmt::format("names no parameter. Give one, as in {}: {{{}: 1.5}}.", name,
                                   model.parameters.empty() ? "name" : model.parameters[0].name));
  }
  stage.keep(name, section.resolved());
  return changes;
}

/// Reads a stage whose `key`, which is `intervals` or `rest`, takes the place of its beats.
void read_timed_stage(Section& section, const std::string& key, const Experiment& experiment,
                      Tables& tables, Stage& stage) {
  const ModelDescription& model = *experiment.model;
  if (!model.pacing) {
    section[key].refuse(fmt::format(
        "does not apply to the model '{}', which has no stimuli. Give `beats`.", model.name));
  }
  if (experiment.settings.grid.is_ring) {
    section[key].refuse(
        "does not go with cable.ends: ring, whose wave sets its own pace. Give `beats`.");
  }
  for (const std::string other :
       {"intervals", "rest", "beats", "ramp", "steps", "beats_per_step", "until_steady"}) {
    if (other == key || !section.has(other)) continue;
    section[other].refuse(fmt::format("{} does not go with `{}`. Give each a stage of its own.",
                                      section[other].shown(), key));
  }
  const ParameterSpec& interval =
      *std::ranges::find(model.parameters, pacing_of(experiment).interval, &ParameterSpec::name);
  if (key == "rest") {
    stage.steps = 0;
    stage.rest = section.number(key, interval.range);
    return;
  }
  if (stage.set.contains(interval.name)) {
    section["set"][interval.name].refuse(
        "does not go with `intervals`, which replace it. Remove it.");
  }
  stage.intervals = read_intervals(section, interval.range, tables);
  stage.beats_per_step = std::ssize(stage.intervals);
}

Stage read_stage(Section& section, const Experiment& experiment, Tables& tables,
                 InForce& in_force) {
  Stage stage;
  if (section.has("stimulus")) {
    section.keep("stimulus", read_stage_stimulus(section["stimulus"], experiment, in_force.pulse));
    stage.pulse = in_force.pulse;
  }
  stage.set = read_changes(section, "set", experiment, in_force);
  for (const char* key : {"intervals", "rest"}) {
    if (!section.has(key)) continue;
    read_timed_stage(section, key, experiment, tables, stage);
    return stage;
  }
  stage.ramp = read_changes(section, "ramp", experiment, in_force);
  const auto forbid = [&](const std::string& name, std::string_view remedy) {
    if (section.has(name)) section[name].refuse(section[name].shown() + std::string(remedy));
  };
  if (stage.ramp.empty()) {
    for (const char* name : {"steps", "beats_per_step"}) {
      forbid(name, " belongs in a ramp. Add `ramp`, or give the length of a hold as `beats`.");
    }
    stage.beats_per_step = section.whole("beats", 1, limits::beats);
  } else {
    forbid("beats", " does not go with `ramp`. Give `steps` and `beats_per_step`.");
    stage.steps = section.whole("steps", 1, limits::ramp_steps);
    stage.beats_per_step = section.whole("beats_per_step", 1, limits::beats / stage.steps);
  }
  if (section.has("until_steady")) {
    stage.until_steady = section.number("until_steady", Range::positive());
  }
  return stage;
}

/// Tissue is not left to beat by itself if a stage gives it a stimulus before its first beat.
void take_first_stimulus(Experiment& experiment) {
  const std::optional<PacingDescription>& pacing = experiment.model->pacing;
  if (!pacing || !pacing->beats_by_itself(experiment.settings)) return;
  std::size_t stage = 0;
  while (experiment.protocol[stage].steps == 0) ++stage;
  experiment.settings.options[pacing->amplitude] = pulse_at(experiment, stage).amplitude;
}

}  // namespace

std::vector<std::string> parameter_names(const ModelDescription& model) {
  std::vector<std::string> names;
  names.reserve(model.parameters.size());
  for (const ParameterSpec& spec : model.parameters) names.push_back(spec.name);
  return names;
}

Tree read_protocol(const Value& value, const Value& parameters, Tables& tables,
                   Experiment& experiment) {
  if (!value.tree.is_list() || value.tree.entries().empty()) {
    value.refuse(value.shown() + " is not a list of stages. Write one, as in [{beats: 1000}].");
  }
  const auto misplaced = [&] {
    std::vector<std::string> keys = parameter_names(*experiment.model);
    for (std::string& key : keys) key.insert(0, "set.");
    return keys;
  };
  InForce in_force{
      experiment.settings.parameters, {}, experiment.model->first_pulse(experiment.settings)};
  for (const ParameterSpec& spec : experiment.model->parameters) {
    if (spec.follows.empty() || !in_force.parameters.contains(spec.name)) continue;
    if (parameters.tree.find(spec.name) == nullptr) in_force.followers[spec.name] = spec.follows;
  }
  std::vector<Entry> resolved;
  std::int64_t beats = 0;
  for (const Value& item : value.items()) {
    Section section(item,
                    {"set", "ramp", "steps", "beats_per_step", "beats", "until_steady", "intervals",
                     "rest", "stimulus"},
                    misplaced);
    const Stage& stage =
        experiment.protocol.emplace_back(read_stage(section, experiment, tables, in_force));
    beats += stage.steps * stage.beats_per_step;
    if (beats > limits::beats) {
      item.refuse(fmt::format("brings the protocol to {} beats, past the limit of {}. Shorten it.",
                              beats, limits::beats));
    }
    resolved.push_back({"", section.resolved()});
  }
  if (beats == 0) {
    value.refuse(fmt::format(
        "only rests. Add a stage with `beats` or `intervals`. To record tissue that beats by "
        "itself, set {}: 0 and give `beats`.",
        pacing_of(experiment).amplitude));
  }
  take_first_stimulus(experiment);
  return Tree::list(std::move(resolved));
}

void check_stages(const Value& protocol, const Experiment& experiment) {
  ModelSettings settings = experiment.settings;
  const auto check = [&](const Parameters& changes, const Value& written) {
    if (written.tree.is_null()) return;
    for (const auto& [name, value] : changes) settings.parameters[name] = value;
    if (const auto objection = experiment.model->validate(settings)) {
      written.refuse(fmt::format("{} is not possible. {}: {}", written.shown(), objection->key,
                                 objection->reason));
    }
  };
  for (std::size_t index = 0; index < experiment.protocol.size(); ++index) {
    const Value stage = protocol[std::to_string(index)];
    if (const std::optional<Pulse>& pulse = experiment.protocol[index].pulse) {
      settings.options[pacing_of(experiment).duration] = pulse->duration;
      settings.stimulus_sites = pulse->sites();
      if (settings.grid.is_cable())
        settings.options[pacing_of(experiment).length] = pulse->region.x.to;
      check(experiment.protocol[index].set, stage["stimulus"]);
    }
    check(experiment.protocol[index].set, stage["set"]);
    check(experiment.protocol[index].ramp, stage["ramp"]);
    if (const std::vector<double>& listed = experiment.protocol[index].intervals; !listed.empty()) {
      const std::string& interval = pacing_of(experiment).interval;
      const double in_force = settings.parameters.at(interval);
      check({{interval, std::ranges::min(listed)}}, stage["intervals"]);
      check({{interval, std::ranges::max(listed)}}, stage["intervals"]);
      settings.parameters.at(interval) = in_force;
    }
  }
}

}  // namespace alternans::input
