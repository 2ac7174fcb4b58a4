#include "alternans/farm/status.hpp"

#include <fmt/format.h>

#include "alternans/farm/console.hpp"
#include "alternans/farm/tally.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/liveness.hpp"
#include "alternans/store/locks.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/run_status.hpp"

namespace alternans {
namespace {

using store::Locks;
using store::RunState;
using store::RunStatus;

/// The sign of life where locks cannot give one.
bool is_fresh(const store::Path& folder, const std::optional<RunStatus>& status) {
  std::error_code unknown;
  return status && status->state == RunState::running &&
         std::filesystem::file_time_type::clock::now() - std::chrono::minutes(1) <
             last_write_time(folder / store::names::status, unknown);
}

std::string state_of(const FolderStatus& status) {
  if (status.running > 0) return "running";
  if (status.done + status.failed < status.runs) return "stopped";
  return status.failed > 0 ? "failed" : "finished";
}

}  // namespace

FolderStatus folder_status(const store::Path& folder) {
  const Locks locks(folder, Locks::Role::observer);
  // If a job is alive and its lock seems free, the lock is local to another host.
  const bool has_locks = locks.are_supported() &&
                         (locks.is_held(Locks::job) || !store::LivenessFile::is_recent_in(folder));
  const std::vector<ListedRun> runs = read_run_list(folder);
  Tally tally(!runs.empty());
  if (runs.empty()) {
    const bool is_held = locks.is_held(Locks::job);
    const std::optional<RunStatus> status = store::read_status(folder);
    if (!status && !is_held && !store::is_present(folder / store::names::accepted_input)) {
      throw InputError(
          fmt::format("{} is not an output folder of alternans. Name the folder that "
                      "was given to -o",
                      folder.string()));
    }
    tally.add({status ? status->beats : 0, 1}, status,
              is_held || (!has_locks && is_fresh(folder, status)));
  }
  for (std::int64_t index = 0; index < std::ssize(runs); ++index) {
    const store::Path place = run_folder(folder, index);
    std::optional<RunStatus> status = store::read_status(place);
    const bool has_ended = status && status->has_ended(runs[index].beats);
    const bool is_running =
        !has_ended && (locks.is_held(Locks::run(index)) || (!has_locks && is_fresh(place, status)));
    // It may have ended between the two looks.
    if (status && !has_ended && !is_running) status = store::read_status(place);
    tally.add(runs[index], status, is_running);
  }
  return tally.result();
}

std::string to_string(const FolderStatus& status) {
  const std::string state = state_of(status);
  std::string text = fmt::format("state: {}\n", state);
  if (status.is_sweep) {
    text += fmt::format("runs: {} ({} done, {} running, {} failed, {} stopped, {} waiting)\n",
                        status.runs, status.done, status.running, status.failed, status.stopped,
                        status.waiting);
  }
  text += fmt::format("beats: {} of {}\nbeats saved: {}\nprogress: {}%\n", status.beats_done,
                      status.beats, status.beats_saved,
                      static_cast<int>(100 * status.fraction_done + 1e-9));
  if (status.rest_saved > 0) text += fmt::format("rest saved: {} ms\n", status.rest_saved);
  text += fmt::format("time left: {}\n",
                      status.seconds_left ? duration_text(*status.seconds_left) : "not yet known");
  for (const std::string& failure : status.failures) text += fmt::format("failure: {}\n", failure);
  return text;
}

}  // namespace alternans
