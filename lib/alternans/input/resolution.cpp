#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "alternans/input/footprint.hpp"
#include "alternans/input/limits.hpp"
#include "alternans/input/quantities.hpp"
#include "alternans/input/runs.hpp"
#include "alternans/input/sample.hpp"
#include "alternans/parallel/errors.hpp"

// The members of Runs that check the runs, and put the resolved input together from them.

namespace alternans::input {
namespace {

/// What two resolved inputs have in common, in the first one's order.
Tree common_part(const Tree& left, const Tree& right) {
  if (!left.is_map() || !right.is_map()) return equivalent(left, right) ? left : Tree{};
  if (equivalent(left, right)) return left;
  std::vector<Entry> entries;
  for (Entry entry : left.entries()) {
    const Tree* other = right.find(entry.key);
    entry.value = other != nullptr ? common_part(entry.value, *other) : Tree{};
    if (!entry.value.is_null()) entries.push_back(std::move(entry));
  }
  return entries.empty() ? Tree{} : Tree::map(std::move(entries));
}

/// `given` with all that `common` has, in the order and with the comments of `example`.
Tree filled_in(const Tree& given, const Tree& common, const Tree& example) {
  if (common.is_null()) return given;
  if (!common.is_map()) return common;
  const auto under = [](const Tree& map, const std::string& key) {
    const Tree* value = map.is_map() ? map.find(key) : nullptr;
    return value != nullptr ? *value : Tree{};
  };
  std::vector<Entry> entries;
  for (Entry entry : example.entries()) {
    entry.value = filled_in(under(given, entry.key), under(common, entry.key), entry.value);
    if (!entry.value.is_null() || given.find(entry.key) != nullptr) entries.push_back(entry);
  }
  for (const Entry& entry : given.entries()) {
    if (given.is_map() && example.find(entry.key) == nullptr) entries.push_back(entry);
  }
  return Tree::map(std::move(entries));
}

/// The work of checking a run, counted in values of its input.
std::size_t checking_work(const Reading& reading) {
  constexpr std::size_t points_per_value = 20;  // of a heterogeneity, which take as long
  const ModelSettings& settings = reading.experiment.settings;
  return reading.resolved.weight() +
         settings.heterogeneity.size() * settings.grid.points / points_per_value;
}

void require_memory_for_groups(std::vector<double> needs, const MemoryLimits& memory,
                               const Tree& farm) {
  const std::size_t at_once = std::min<std::size_t>(needs.size(), memory.runs_at_once);
  std::ranges::sort(needs, std::greater<>());
  needs.resize(at_once);
  const double bytes = std::accumulate(needs.begin(), needs.end(), 0.0);
  if (at_once == 1 || bytes <= memory.all_runs.bytes) return;
  refuse(farm.origin, "farm.ranks_per_run",
         fmt::format("{} runs at once need about {} of memory, past {}. Raise farm.ranks_per_run "
                     "or dx, make the tissue smaller, or start fewer ranks.",
                     at_once, size_text(bytes), memory.all_runs.text()));
}

}  // namespace

void Runs::examine(std::size_t index, const std::function<void(const Reading&)>& work) const {
  try {
    work(read(index));
  } catch (const InputError& error) {
    if (!is_sweep()) throw;
    throw InputError(fmt::format(
        "{} (In run {}{}.)", error.what(), index,
        cases_.empty() ? "" : ", of the case '" + cases_[choices(index)[0]].name + "'"));
  }
}

std::vector<CheckedRun> Runs::all() const {
  return sample_combinations({size_}, size_);
}

std::vector<CheckedRun> Runs::sample() const {
  constexpr std::size_t affordable_work = 600'000;  // about two seconds
  constexpr std::size_t fewest = 16;
  if (size_ <= fewest) return all();
  std::size_t work = 1;
  examine(0, [&](const Reading& first) { work = checking_work(first); });
  try {
    work = std::max(work, checking_work(read(size_ - 1)));
  } catch (const InputError&) {
    // It is reported in its turn, after any earlier run's.
  }
  return sample(std::max(fewest, affordable_work / work));
}

std::vector<CheckedRun> Runs::sample(std::size_t count) const {
  std::vector<std::size_t> sizes{std::max<std::size_t>(cases_.size(), 1)};
  for (const Axis& axis : axes_) sizes.push_back(axis.size());
  return sample_combinations(sizes, count);
}

Tree Runs::resolve(const std::vector<CheckedRun>& runs, bool needs_protocol,
                   const MemoryLimits& memory,
                   const std::function<void(std::size_t, const Reading&)>& visit) const {
  Tree first;
  Tree common;
  std::vector<double> memory_needs;
  for (const CheckedRun& run : runs) {
    examine(run.index, [&](const Reading& reading) {
      if (needs_protocol && reading.experiment.protocol.empty() &&
          reading.experiment.study == nullptr) {
        reading.written["protocol"].refuse("is missing. Add it, as in protocol: [{beats: 1000}].");
      }
      check_experiment(reading, memory.one_run);
      if (visit) visit(run.index, reading);
      const std::vector<std::string>& warnings = reading.experiment.model->warnings;
      model_warnings_.insert(warnings.begin(), warnings.end());
      if (memory.runs_at_once > 1) memory_needs.push_back(memory_bytes(reading.experiment));
      if (run.index == 0) first = common = reading.resolved.without("tables").without("cell_files");
      common = common_part(common, reading.resolved);
      if (static_cast<double>(reading.resolved.weight() * size_) > limits::values_in_all_runs) {
        reading.written["sweep"].refuse(
            fmt::format("{} runs of this size pass the limit of {} values in all. Split the sweep.",
                        size_, limits::values_in_all_runs));
      }
    });
  }
  if (memory.runs_at_once > 1) {
    require_memory_for_groups(std::move(memory_needs), memory, farm_.is_null() ? base_ : farm_);
  }
  Tree root = is_sweep() ? filled_in(base_, common, first) : first;
  if (!cases_.empty()) root = root.with("cases", cases_tree());
  if (!axes_.empty()) root = root.with("sweep", sweep_tree());
  if (is_sweep() || !farm_.is_null()) {
    root = root.with("farm", Tree::map({{"ranks_per_run", Tree::number(ranks_per_run_)}}));
  }
  if (const Tree files = cell_files_.section(); !files.is_null())
    root = root.with("cell_files", files);
  const Tree tables = tables_.all();
  return tables.is_null() ? root : root.with("tables", tables);
}

}  // namespace alternans::input
