#include "alternans/farm/disk_space.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "alternans/farm/contents.hpp"
#include "alternans/farm/survey.hpp"
#include "alternans/input/quantities.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/run_status.hpp"

namespace alternans {
namespace {

using store::Path;

/// On the disk that `folder` is on, or will be made on. Infinite if the disk does not say.
double free_bytes(const Path& folder) {
  std::error_code error;
  Path existing = absolute(folder, error);
  while (existing.has_relative_path() && !exists(existing, error)) {
    existing = existing.parent_path();
  }
  const std::filesystem::space_info disk = space(existing, error);
  return error || disk.capacity == 0 ? infinity : static_cast<double>(disk.available);
}

double size_of_file(const Path& file) {
  std::error_code absent;
  const std::uintmax_t bytes = file_size(file, absent);
  return absent ? 0 : static_cast<double>(bytes);
}

/// The files that this program has written in the folder of one run.
double stored_bytes(const Path& folder) {
  const std::vector<std::string> names = output_names(false);
  double bytes = 0;
  for (const Path& entry : store::entries_of(folder)) {
    const std::string name = entry.filename();
    if (name.starts_with(store::names::own_prefix) || std::ranges::count(names, name) > 0) {
      bytes += size_of_file(entry);
    }
  }
  return bytes;
}

double bytes_freed_by_overwrite(const Path& folder) {
  double bytes = stored_bytes(folder);
  for (const Path& run : store::entries_of(folder / store::names::runs)) bytes += stored_bytes(run);
  return bytes;
}

}  // namespace

void DiskDemand::add(const input::CheckedRun& run, const Experiment& experiment) {
  const OutputSize largest = largest_output(experiment);
  outputs_.push_back({run, total_beats(experiment),
                      may_settle_early(experiment) ? smallest_output(experiment) : largest,
                      largest});
  has_traces_ |= !experiment.traces.points.empty() || !experiment.traces.beats.empty();
  has_activations_ |= experiment.activations == "all" || experiment.activations == "extra";
  if (experiment.settings.grid.axes > grid_.axes) grid_ = experiment.settings.grid;
}

std::vector<DiskDemand::RunOutput> DiskDemand::still_to_write(const std::vector<RunOutput>& outputs,
                                                              const input::Plan& plan,
                                                              const Path& folder) {
  std::vector<RunOutput> left;
  for (RunOutput output : outputs) {
    const auto index = static_cast<std::int64_t>(output.run.index);
    const Path place = plan.is_sweep() ? run_folder(folder, index) : folder;
    const std::optional<store::RunStatus> status = store::read_status(place);
    if (status && status->has_ended(output.beats)) continue;
    const double stored = stored_bytes(place);
    // A continued run begins with a copy of its results.
    const double copy = size_of_file(place / store::names::results);
    for (OutputSize* size : {&output.smallest, &output.largest}) {
      size->finished -= stored;
      size->working_copies = std::max(size->working_copies, copy);
    }
    left.push_back(output);
  }
  return left;
}

double DiskDemand::peak(const std::vector<RunOutput>& outputs, OutputSize RunOutput::*size,
                        int runs_at_once) {
  double finished = 0;
  std::vector<double> copies;
  for (const RunOutput& output : outputs) {
    finished += output.run.weight * (output.*size).finished;
    copies.push_back((output.*size).working_copies);
  }
  // The disk is fullest at the end, when the cheapest runs are under way.
  std::ranges::sort(copies);
  copies.resize(std::min<std::size_t>(copies.size(), runs_at_once));
  return std::accumulate(copies.begin(), copies.end(), finished);
}

std::string DiskDemand::remedy(const input::Plan& plan) const {
  return fmt::format("To reduce it, {}{}raise output.every or {}.dx, or shorten protocol{} {}.{}{}",
                     has_activations_ ? "set output.activations to extra or none, " : "",
                     has_traces_
                         ? "raise output.traces.interval, list fewer output.traces.points or "
                           "output.traces.beats, "
                         : "",
                     grid_.section(), plan.is_sweep() ? "," : " or", grid_.section(),
                     grid_.is_cable() ? "length" : "width", plan.is_sweep() ? " or sweep" : "");
}

std::string DiskDemand::check(const input::Plan& plan, const Path& folder,
                              const RunOptions& options, int ranks) const {
  if (!options.checks_disk) return "";
  const int runs_at_once = std::max(1, ranks / plan.ranks_per_run());
  double room = free_bytes(folder);
  // Looking into each run's folder is slow, and is of no use if there is room for two of it all.
  double ample = 0;
  for (const RunOutput& output : outputs_) ample += 2 * output.run.weight * output.largest.finished;
  if (ample <= room) return "";

  if (options.overwrite) room += bytes_freed_by_overwrite(folder);
  const std::vector<RunOutput> left = options.overwrite || !store::is_present(folder)
                                          ? outputs_
                                          : still_to_write(outputs_, plan, folder);
  const double least = peak(left, &RunOutput::smallest, runs_at_once);
  const double most = peak(left, &RunOutput::largest, runs_at_once);
  if (most <= room) return "";
  const bool cannot_fit = least > room;
  std::string facts = fmt::format(
      "the output needs {} {} while it is written{}, but the disk of {} has {} free. {}",
      !cannot_fit    ? "up to"
      : least < most ? "at least"
                     : "about",
      input::size_text(cannot_fit ? least : most),
      cannot_fit ? "" : ", unless until_steady ends it sooner", folder.string(),
      input::size_text(room), remedy(plan));
  if (!cannot_fit) return facts;
  throw InputError(facts + ". Or make room, or add --no-disk-check to start anyway");
}

}  // namespace alternans
