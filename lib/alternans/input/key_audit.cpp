#include "alternans/input/key_audit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/input/yaml.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::input {
namespace {

bool is_swept(const Path& path, const Runs& runs) {
  return runs.sweeps(parse_path(to_key(path), {}));
}

/// Those that belong to no one run.
std::vector<IdleValue> idle_in_sweep(const Runs& runs) {
  std::vector<IdleValue> idle;
  if (!runs.is_sweep() && runs.ranks_per_run() != 1) {
    const Value ranks = Value{runs.farm(), "farm"}["ranks_per_run"];
    idle.push_back({{{"farm", "ranks_per_run"}, "a run that is no sweep takes all the ranks"},
                    ranks,
                    ranks.tree});
  }
  for (const Case& each : runs.cases()) {
    for (const auto& [path, value] : each.changes) {
      if (value.is_null() || !is_swept(path, runs)) continue;
      const Path key = {"cases", each.name, to_key(path)};
      idle.push_back({{key, "the sweep replaces it"}, {value, to_key(key)}, value});
    }
  }
  return idle;
}

}  // namespace

std::string IdleValue::complaint() const {
  return fmt::format("{} has no effect, since {}", written.shown(), key.reason);
}

// A default asks for nothing. But whoever writes out a parameter or a length means it, unless the
// input is a resolved one, which lists them all.
bool KeyAudit::is_harmless(const UnusedKey& key, const Reading& reading) const {
  const Tree& input = reading.written.tree;
  const bool may_be_resolved =
      input.find("checkpoint") != nullptr && input.find("output") != nullptr;
  if (!may_be_resolved && (key.path[0] == "parameters" || key.path == Path{"cable", "length"})) {
    return false;
  }
  try {
    const Reading without = runs_.read(assign(input, key.path, {}));
    return equivalent(without.value_at(key.path), reading.value_at(key.path));
  } catch (const InputError&) {
    return false;  // it has no default
  }
}

void KeyAudit::visit(std::size_t run, const Reading& reading) {
  for (const UnusedKey& key : finder_.find(reading)) {
    const Tree resolved = reading.value_at(key.path);
    const std::string text = to_flow(resolved);
    if (!seen_.emplace(key.path, text).second || is_harmless(key, reading)) continue;
    const std::optional<PacingDescription>& pacing = reading.experiment.model->pacing;
    const bool is_switched_off =
        pacing && pacing->beats_by_itself(reading.experiment.settings) &&
        (key.path == Path{"parameters", pacing->interval} || key.path[0] == "stimulus") &&
        !is_swept(key.path, runs_);
    suspects_[key.path].emplace(
        text, IdleValue{key, reading.written.at(key.path), resolved, run, is_switched_off});
  }
}

void KeyAudit::clear_those_used_by(const std::vector<CheckedRun>& runs) {
  for (auto run = runs.begin(); run != runs.end() && !suspects_.empty(); ++run) {
    const Reading reading = runs_.read(run->index);
    const std::vector<UnusedKey> unused = finder_.find(reading);
    for (auto& [path, values] : suspects_) {
      if (reading.written.at(path).tree.is_null()) continue;
      if (std::ranges::count(unused, path, &UnusedKey::path) > 0) continue;
      values.erase(to_flow(reading.value_at(path)));
    }
    std::erase_if(suspects_, [](const auto& suspect) { return suspect.second.empty(); });
  }
}

std::vector<IdleValue> KeyAudit::conclude() {
  if (runs_.is_sweep() && !suspects_.empty()) {
    const std::vector<CheckedRun> sample = runs_.sample();
    clear_those_used_by(sample);
    if (sample.size() < runs_.size()) clear_those_used_by(runs_.all());
  }
  std::vector<IdleValue> idle = idle_in_sweep(runs_);
  for (const auto& [path, values] : suspects_) {
    for (const auto& [text, value] : values) idle.push_back(value);
  }
  return idle;
}

bool serves_protocol(const IdleValue& value, const Runs& runs) {
  const Path& path = value.key.path;
  const std::shared_ptr<const Source>& source = value.written.tree.origin.source;
  const bool is_asked_for = (source && !source->has_lines) || is_swept(path, runs);
  const bool is_shape =
      path[0] == "initial" && path.back() != "from" && value.resolved.find("from") == nullptr;
  return !is_asked_for &&
         (path[0] == "parameters" || path[0] == "cable" || path[0] == "stimulus" ||
          path == Path{"output", "every"} || path == Path{"measure", "biomarkers"} || is_shape);
}

}  // namespace alternans::input
