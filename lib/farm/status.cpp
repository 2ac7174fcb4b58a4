#include "alternans/farm/status.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/farm/console.hpp"
#include "alternans/farm/survey.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/locks.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/run_status.hpp"

namespace alternans {
namespace {

using store::Locks;
using store::RunState;
using store::RunStatus;

constexpr std::size_t failures_listed = 5;

/// The sign of life where locks cannot give one.
bool is_fresh(const store::Path& folder, const std::optional<RunStatus>& status) {
  std::error_code unknown;
  return status && status->state == RunState::running &&
         std::filesystem::file_time_type::clock::now() - std::chrono::minutes(1) <
             last_write_time(folder / store::names::status, unknown);
}

/// Adds up the runs of a folder.
class Tally {
 public:
  explicit Tally(bool is_sweep) { total_.is_sweep = is_sweep; }

  void add(const ListedRun& run, const std::optional<RunStatus>& status, bool is_running) {
    double fraction = 0;
    if (status && status->has_ended(run.beats)) {
      fraction = 1;
      ++(status->state == RunState::finished ? total_.done : total_.failed);
      if (status->state == RunState::failed) list_failure(status->failure);
    } else {
      ++(is_running ? total_.running : status ? total_.stopped : total_.waiting);
      if (status && run.beats > 0) {
        fraction = status->fraction_done() * static_cast<double>(status->beats) /
                   static_cast<double>(run.beats);
      }
    }
    ++total_.runs;
    total_.beats += run.beats;
    cost_ += run.cost;
    cost_done_ += run.cost * fraction;
    if (!status) return;
    total_.beats_done += status->beats_done;
    total_.beats_saved += status->beats_saved;
    if (status->state == RunState::failed) return;  // its time says nothing of the pace
    seconds_ += status->seconds;
    cost_timed_ += run.cost * fraction;
    if (fraction < 1) longest_left_ = std::max(longest_left_, status->seconds_left);
  }

  FolderStatus result() {
    total_.fraction_done = cost_ > 0 ? cost_done_ / cost_ : 0;
    if (total_.done + total_.failed == total_.runs) {
      total_.seconds_left = 0;
    } else if (!total_.is_sweep && longest_left_ > 0) {
      total_.seconds_left = longest_left_;
    } else if (cost_timed_ > 0) {
      const auto groups = static_cast<double>(std::max<std::int64_t>(1, total_.running));
      total_.seconds_left =
          std::max(longest_left_, (cost_ - cost_done_) * seconds_ / cost_timed_ / groups);
    }
    return total_;
  }

 private:
  void list_failure(const std::string& failure) {
    if (total_.failures.size() == failures_listed) return;
    total_.failures.push_back(total_.is_sweep ? fmt::format("run {}: {}", total_.runs, failure)
                                              : failure);
  }

  FolderStatus total_;
  double cost_ = 0;
  double cost_done_ = 0;
  double cost_timed_ = 0;
  double seconds_ = 0;
  double longest_left_ = 0;
};

std::string state_of(const FolderStatus& status) {
  if (status.running > 0) return "running";
  if (status.done + status.failed < status.runs) return "stopped";
  return status.failed > 0 ? "failed" : "finished";
}

}  // namespace

FolderStatus folder_status(const store::Path& folder) {
  const Locks locks(folder, Locks::Role::observer);
  const bool has_locks = locks.are_supported();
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
  text += fmt::format("time left: {}\n",
                      status.seconds_left ? duration_text(*status.seconds_left) : "not yet known");
  for (const std::string& failure : status.failures) text += fmt::format("failure: {}\n", failure);
  return text;
}

}  // namespace alternans
