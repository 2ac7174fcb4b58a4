#include "alternans/input/plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "alternans/input/comparison.hpp"
#include "alternans/input/earlier_inputs.hpp"
#include "alternans/input/footprint.hpp"
#include "alternans/input/key_audit.hpp"
#include "alternans/input/limits.hpp"
#include "alternans/input/runs.hpp"
#include "alternans/input/text.hpp"
#include "alternans/input/text_file.hpp"
#include "alternans/input/wording.hpp"
#include "alternans/input/yaml.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::input {
namespace {

Change parse_override(const std::string& text) {
  const Source source{"--set " + excerpt(text), {}, false};
  const Origin origin{std::make_shared<const Source>(source)};
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || trim(text.substr(equals + 1)).empty()) {
    refuse(origin, "", "has no value. Write KEY=VALUE, as in --set cable.length=60.");
  }
  return {parse_path(text.substr(0, equals), origin),
          parse_yaml(decode(text.substr(equals + 1), source.name), source)};
}

/// Applies the request's overrides and study.
void apply_request(const Request& request, Runs& runs) {
  for (const std::string& text : request.overrides) {
    const Change change = parse_override(text);
    if (!request.study.empty() && change.path[0] == "protocol" && !change.value.is_null()) {
      refuse(change.value.origin, to_key(change.path),
             fmt::format("has no effect, since `{}` sets the protocol aside. Remove it.",
                         request.study));
    }
    const Tree before = change.value.is_null() && request.warn ? runs.written() : Tree{};
    runs.override_with(change);
    if (!before.is_null() && equivalent(before, runs.written())) {
      request.warn(change.value.origin.where() + ": the input has no such key to remove");
    }
  }
  if (!request.study.empty()) runs.use_study(request.study);
  runs.locate_initial_states();
}

std::string resolved_text(const Tree& resolved, const Source& source, bool with_version) {
  std::string yaml = to_yaml(resolved);
  if (with_version) yaml += version_line;
  if (yaml.size() > limits::file_bytes) {
    throw InputError(fmt::format(
        "{}: with its defaults and tables it passes the limit of {} MiB. Use fewer rows.",
        source.name, limits::file_bytes >> 20));
  }
  return yaml;
}

Runs read_resolved(const std::string& yaml, const Catalog& catalog, std::string name) {
  return {parse_yaml(yaml, {std::move(name)}), catalog, false, defaults_within(yaml)};
}

/// The stored input that `text` continues or is, if there is one.
std::optional<std::string> stored_input_behind(const std::string& text, const Request& request) {
  try {
    if (request.stored) {
      parse_yaml(*request.stored, {});
      return request.stored;
    }
  } catch (const InputError&) {
    // The comparison with it reports the damage.
  }
  return is_earlier_resolved_input(text) ? std::optional(text) : std::nullopt;
}

/// Whether the `stored` input has the same value, which an earlier release let pass.
bool was_stored(const IdleValue& value, const std::string& stored, const Runs& present) {
  const Path& path = value.key.path;
  try {
    if (equivalent(Value{parse_yaml(stored, {}), ""}.at(path).tree, value.resolved)) return true;
    const Runs runs = read_resolved(stored, present.catalog(), "the stored input");
    return !runs.cell_files().follow(present.cell_files()) &&
           equivalent(runs.read(std::min(value.run, runs.size() - 1)).value_at(path),
                      value.resolved);
  } catch (const InputError&) {
    return false;
  }
}

/// Refuses the values that no run uses. It only warns of those that are stored already, and of
/// those that go with a stimulus that is switched off or a protocol that is set aside. It removes
/// the last kind, and returns whether there were any.
bool settle(const std::vector<IdleValue>& idle, const std::optional<std::string>& stored,
            const Request& request, Runs& runs) {
  std::vector<std::string> warnings;
  std::set<std::string> set_aside;
  for (const IdleValue& value : idle) {
    if (value.is_of_stimulus_switched_off || (stored && was_stored(value, *stored, runs))) {
      warnings.push_back(fmt::format("{}: {}", value.written.key, value.complaint()));
    } else if (runs.sets_protocol_aside() && serves_protocol(value, runs)) {
      set_aside.insert(value.written.key);
    } else {
      value.written.refuse(value.complaint() + ". Remove it, or change what keeps it from acting.");
    }
  }
  for (const std::string& key : set_aside) runs.override_with({parse_path(key, {}), {}});
  if (!set_aside.empty()) {
    warnings.push_back(fmt::format("`{}` sets the protocol aside, and with it {}", request.study,
                                   fmt::join(set_aside, ", ")));
  }
  if (request.warn) std::ranges::for_each(warnings, request.warn);
  return !set_aside.empty();
}

Comparison compare_stored(const std::string& yaml, const Runs& present,
                          const std::function<Comparison(const Runs&)>& with_present) {
  try {
    const Runs stored = read_resolved(yaml, present.catalog(), "the stored input");
    const auto other_cell = stored.cell_files().follow(present.cell_files());
    return other_cell ? *other_cell : with_present(stored);
  } catch (const InputError& error) {
    throw SystemError(fmt::format(
        "the input stored with the results is damaged, or from a newer version: {}", error.what()));
  }
}

/// The parameters in force as some of the protocol's stages end, the last among them.
std::vector<Parameters> ends_of_stages(const Experiment& experiment) {
  constexpr std::size_t most_stages = 8;
  const std::vector<Stage>& stages = experiment.protocol;
  if (stages.empty()) return {experiment.settings.parameters};
  std::vector<Parameters> ends = {parameters_at(experiment, 0, 0)};
  const std::size_t count = std::min(stages.size(), most_stages);
  for (std::size_t k = 1; k <= count; ++k) {
    const std::size_t stage = k * stages.size() / count - 1;
    Parameters end = parameters_at(experiment, stage, stages[stage].steps - 1);
    if (end != ends.back()) ends.push_back(std::move(end));
  }
  return ends;
}

std::string worst_grid_error(const Runs& runs) {
  constexpr std::size_t most_runs = 24;
  GridError worst;
  for (const CheckedRun& run : runs.sample(most_runs)) {
    Experiment experiment = runs.read(run.index).experiment;
    if (!experiment.model->grid_error) continue;
    experiment.settings.grid = work_size(experiment).grid;
    for (const Parameters& parameters : ends_of_stages(experiment)) {
      experiment.settings.parameters = parameters;
      const std::optional<GridError> error = experiment.model->grid_error(experiment.settings);
      if (!error || error->size <= worst.size) continue;
      worst = *error;
      if (runs.is_sweep()) worst.effect = fmt::format("in run {}, {}", run.index, error->effect);
    }
  }
  return worst.effect;
}

}  // namespace

Plan::Plan(std::string yaml, const Catalog& catalog, bool is_sampled)
    : yaml_(std::make_shared<const std::string>(std::move(yaml))),
      runs_(std::make_shared<const Runs>(read_resolved(*yaml_, catalog, "the resolved input"))),
      is_sampled_(is_sampled) {}

Plan Plan::from_source(const Communicator& ranks, const std::function<std::string()>& read,
                       const Source& source, const Request& request) {
  std::unique_ptr<Runs> runs;
  std::int64_t ranks_per_run = 0;
  std::optional<std::string> stored;
  ranks.on_root([&] {
    const std::string text = decode(read(), source.name);
    stored = stored_input_behind(text, request);
    runs = std::make_unique<Runs>(
        parse_yaml(text, source), *request.catalog, true,
        stored ? defaults_to_continue(*stored, *request.catalog) : Defaults::preferred);
    apply_request(request, *runs);
    ranks_per_run = runs->is_sweep() ? runs->ranks_per_run() : ranks.size();
  });
  const MemoryLimits memory =
      request.runs_here ? find_memory_limits(ranks, static_cast<int>(ranks.max(ranks_per_run)))
                        : MemoryLimits{};
  std::string yaml;
  ranks.on_root([&] {
    const auto text_of = [&](const Tree& resolved) {
      return resolved_text(resolved, source, !stored || has_version(*stored));
    };
    const auto resolve = [&](const std::vector<CheckedRun>& checked) {
      return text_of(runs->resolve(checked, request.needs_protocol, memory));
    };
    const std::vector<CheckedRun> sample = runs->sample();
    if (!request.checks_sample && request.before_long_check && sample.size() < runs->size()) {
      request.before_long_check(Plan(resolve(sample), *request.catalog, true));
    }
    const std::vector<CheckedRun> checked = request.checks_sample ? sample : runs->all();
    if (request.needs_protocol) {
      KeyAudit audit(*runs);
      yaml =
          text_of(runs->resolve(checked, true, memory, std::bind_front(&KeyAudit::visit, &audit)));
      if (settle(audit.conclude(), stored, request, *runs)) yaml = resolve(checked);
    } else {
      yaml = resolve(checked);
    }
    if (request.warn) std::ranges::for_each(runs->model_warnings(), request.warn);
  });
  runs.reset();
  return {ranks.broadcast(std::move(yaml)), *request.catalog, request.checks_sample};
}

Plan Plan::load(const Communicator& ranks, const std::filesystem::path& file,
                const Request& request) {
  const auto read = [&] { return read_file(file); };
  return from_source(ranks, read, {file.string(), file.parent_path()}, request);
}

Plan Plan::from_text(const Communicator& ranks, const std::string& text, const Request& request) {
  const auto read = [&] { return text; };
  return from_source(ranks, read, {"input"}, request);
}

std::size_t Plan::size() const {
  return runs_->size();
}

bool Plan::is_sweep() const {
  return runs_->is_sweep();
}

Experiment Plan::experiment(std::size_t index) const {
  if (index >= size()) throw std::out_of_range(fmt::format("the plan has no run {}", index));
  Reading reading = runs_->read(index);
  reading.experiment.yaml = to_yaml(reading.resolved);
  reading.experiment.labels = runs_->labels(index);
  return std::move(reading.experiment);
}

int Plan::ranks_per_run() const {
  return runs_->ranks_per_run();
}

std::vector<CheckedRun> Plan::checked_runs() const {
  return is_sampled_ ? runs_->sample() : runs_->all();
}

std::string Plan::grid_note() const {
  return worst_grid_error(*runs_);
}

std::vector<CellFile> Plan::cell_files() const {
  return runs_->cell_files().all();
}

Comparison Plan::compare_with(const std::string& stored) const {
  if (stored == yaml()) return {};
  return compare_stored(stored, *runs_,
                        [&](const Runs& earlier) { return compare(earlier, *runs_); });
}

Comparison Plan::compare_with(const std::string& stored, std::size_t index) const {
  const Reading present = runs_->read(index);
  if (stored == to_yaml(present.resolved)) return {};
  return compare_stored(stored, *runs_,
                        [&](const Runs& earlier) { return compare(earlier, 0, present); });
}

}  // namespace alternans::input
