#include "alternans/farm/run.hpp"

#include <fmt/format.h>

#include <set>

#include "alternans/farm/admission.hpp"
#include "alternans/farm/contents.hpp"
#include "alternans/farm/job.hpp"
#include "alternans/farm/origins.hpp"
#include "alternans/store/checksum.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/reader.hpp"

namespace alternans {
namespace {

namespace names = store::names;
using store::RunState;
using store::RunStatus;

class SingleSupervisor : public Supervisor {
 public:
  SingleSupervisor(const Job& job, bool counts_beats) : job_(job), counts_beats_(counts_beats) {}

  bool must_stop(double seconds_needed) override { return job_.stop_rule.is_due(seconds_needed); }
  void show_progress(const RunStatus& status) override {
    if (!job_.console.wants_progress()) return;
    job_.console.show_progress(status.fraction_done(),
                               counts_beats_ ? fmt::format("beat {} of {}", status.beats_done,
                                                           status.beats_done + status.beats_left)
                                             : "of the expected time",
                               status.seconds_left);
  }
  void inform(const std::string& line) override { job_.console.say(line); }
  void warn(const std::string& line) override { job_.console.warn(line); }

 private:
  const Job& job_;
  bool counts_beats_;
};

bool has_sound_files(const store::Path& folder) {
  const store::Path checkpoint = folder / names::checkpoint;
  return store::stored_input(folder / names::results) &&
         (store::is_present(checkpoint) ? store::is_intact(checkpoint)
                                        : !store::is_present(folder / names::previous_checkpoint));
}

Outcome run_single(const Job& job) {
  std::string earlier;
  job.ranks.on_root([&] {
    const RunReport found = job.report(0);
    if (found.status && found.has_ended && has_sound_files(job.folder)) {
      earlier = to_text(*found.status);
    }
  });
  const std::optional<RunStatus> ended = store::parse_status(job.ranks.broadcast(earlier));
  const Assignment assignment = job.assign(0, job.ranks);
  const bool is_paced = assignment.experiment.study == nullptr;
  SingleSupervisor supervisor(job, is_paced);
  const RunStatus status = ended ? *ended : carry_out(assignment, supervisor);

  const std::string results = (job.folder / names::results).string();
  if (status.state == RunState::failed) {
    if (job.ranks.is_root()) {
      job.console.warn(fmt::format("{}. The results so far are in {}", status.failure, results));
    }
    return Outcome::failed;
  }
  if (status.state == RunState::stopped) {
    const std::string reason = job.stop_rule.reason(job.ranks);
    job.console.say(fmt::format(
        "stopped {}{}; the same command goes on", reason,
        is_paced ? fmt::format(", with a checkpoint at beat {}", status.beats_saved) : ""));
    return Outcome::stopped;
  }
  job.console.say(fmt::format("{}finished{} in {}: {}", ended ? "already " : "",
                              is_paced ? fmt::format(" {} beats", status.beats_done) : "",
                              duration_text(status.seconds), results));
  return Outcome::finished;
}

}  // namespace

Outcome run(const Communicator& ranks, const input::Plan& plan, const store::Path& folder,
            const RunOptions& options) {
  const Survey surveyed = survey(ranks, plan);
  ranks.on_root([&] {
    const std::string warning = surveyed.disk.check(plan, folder, options, ranks.size());
    if (!warning.empty()) print_warning(warning);
  });
  std::unique_ptr<FolderLock> lock = admit(ranks, plan, surveyed, folder, options);
  const StopRule stop_rule(options);
  Console console(options.quiet || !ranks.is_root());
  ranks.on_root([&] {
    const std::string note = options.quiet ? "" : plan.grid_note();
    if (!note.empty()) console.say("note: " + note);
  });
  const Job job{ranks, plan, surveyed, folder, options, stop_rule, console};
  const Outcome outcome = plan.is_sweep() ? run_sweep(job) : run_single(job);
  clear_stop_signal();
  ranks.on_root([&] { lock.reset(); });  // the folder is free when any rank returns
  return outcome;
}

std::optional<std::string> stored_input(const store::Path& folder) {
  try {
    return inspect_folder(folder).input;
  } catch (const std::runtime_error&) {
    return {};  // run() meets the same fault, and reports it
  }
}

void check_initial_states(const input::Plan& plan) {
  std::set<std::string> origins;
  for (const input::CheckedRun& run : plan.checked_runs()) {
    const Experiment experiment = plan.experiment(run.index);
    if (origins.insert(origin_key(experiment)).second) check_origin(experiment);
  }
}

void check_disk_space(const input::Plan& plan, const store::Path& folder, const RunOptions& options,
                      int ranks) {
  DiskDemand demand;
  for (const input::CheckedRun& run : plan.checked_runs()) {
    demand.add(run, plan.experiment(run.index));
  }
  demand.check(plan, folder, options, ranks);
}

double disk_bytes(const Experiment& experiment) {
  return largest_output(experiment).finished;
}

}  // namespace alternans
