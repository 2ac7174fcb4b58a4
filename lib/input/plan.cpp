#include "alternans/input/plan.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "alternans/input/comparison.hpp"
#include "alternans/input/hidden_values.hpp"
#include "alternans/input/limits.hpp"
#include "alternans/input/runs.hpp"
#include "alternans/input/text.hpp"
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

/// Collective. The least share of its machine's memory that any rank has.
double memory_of_a_rank(const Communicator& ranks) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int neighbours = Communicator(machine).size();
  MPI_Comm_free(&machine);
  const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return ranks.min(bytes > 0 ? bytes / neighbours : infinity);
}

/// Collective. The resolved form of the text that the root reads.
std::string resolve(const Communicator& ranks, const std::function<std::string()>& read,
                    const Source& source, const Request& request) {
  const double share = request.runs_here ? memory_of_a_rank(ranks) : infinity;
  std::string yaml;
  ranks.on_root([&] {
    Runs runs(parse_yaml(decode(read(), source.name), source), *request.catalog, true);
    std::vector<Path> overridden;
    for (const std::string& text : request.overrides) {
      const Change change = parse_override(text);
      runs.override_with(change);
      if (!change.value.is_null()) overridden.push_back(change.path);
    }
    if (!request.study.empty()) runs.use_study(request.study);
    runs.locate_initial_states();
    // A lone large run may use more than its share, so a sweep is held only to the whole.
    const double memory = std::min(share * ranks.size(), limits::memory_bytes);
    yaml = to_yaml(runs.resolve(request.needs_protocol, memory));
    if (yaml.size() > limits::file_bytes) {
      throw InputError(fmt::format(
          "{}: with its defaults and tables it passes the limit of {} MiB. Use fewer rows.",
          source.name, limits::file_bytes >> 20));
    }
    if (!request.warn) return;
    for (const std::string& warning : hidden_values(runs, overridden)) request.warn(warning);
  });
  return ranks.broadcast(std::move(yaml));
}

Runs read_resolved(const std::string& yaml, const Catalog& catalog, std::string name) {
  return {parse_yaml(yaml, {std::move(name)}), catalog, false};
}

Comparison compare_stored(const std::string& yaml, const Catalog& catalog,
                          const std::function<Comparison(const Runs&)>& with_present) {
  try {
    return with_present(read_resolved(yaml, catalog, "the stored input"));
  } catch (const InputError& error) {
    throw SystemError(fmt::format(
        "the input stored with the results is damaged, or from a newer version: {}", error.what()));
  }
}

}  // namespace

Plan::Plan(std::string yaml, const Catalog& catalog)
    : yaml_(std::make_shared<const std::string>(std::move(yaml))),
      runs_(std::make_shared<const Runs>(read_resolved(*yaml_, catalog, "the resolved input"))) {}

Plan Plan::load(const Communicator& ranks, const std::filesystem::path& file,
                const Request& request) {
  const Source source{file.string(), file.parent_path()};
  return {resolve(
              ranks, [&] { return read_file(file); }, source, request),
          *request.catalog};
}

Plan Plan::from_text(const Communicator& ranks, const std::string& text, const Request& request) {
  return {resolve(
              ranks, [&] { return text; }, {"input"}, request),
          *request.catalog};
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

Comparison Plan::compare_with(const std::string& stored) const {
  if (stored == yaml()) return {};
  return compare_stored(stored, runs_->catalog(),
                        [&](const Runs& earlier) { return compare(earlier, *runs_); });
}

Comparison Plan::compare_with(const std::string& stored, std::size_t index) const {
  const Reading present = runs_->read(index);
  if (stored == to_yaml(present.resolved)) return {};
  return compare_stored(stored, runs_->catalog(),
                        [&](const Runs& earlier) { return compare(earlier.read(0), present); });
}

}  // namespace alternans::input
