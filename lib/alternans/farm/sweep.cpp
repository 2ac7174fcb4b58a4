#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <thread>

#include "alternans/farm/job.hpp"
#include "alternans/farm/sweep_summary.hpp"
#include "alternans/farm/tickets.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/locks.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

using store::Locks;

constexpr std::int64_t no_run = -1;
constexpr int faults_in_a_row = 3;  // show a fault of the system rather than of one run's files

/// A task that looks at every run. It is put off so as to take at most 2% of a rank's time.
class Chore {
 public:
  explicit Chore(double at_most_every) : at_most_every_(at_most_every), pause_(at_most_every) {}

  void run_if_due(const std::function<void()>& work) {
    if (seconds_since(done_) < pause_) return;
    const Clock::time_point begun = Clock::now();
    try {
      work();
    } catch (const std::runtime_error&) {
      // It is done once more when the job ends, and a fault that lasts is reported then.
    }
    pause_ = std::max(at_most_every_, 50 * seconds_since(begun));
    done_ = Clock::now();
  }

 private:
  double at_most_every_;  // [s]
  double pause_;
  Clock::time_point done_ = Clock::now();
};

/// A group of ranks on one pass through the sweep.
class Worker : public Supervisor {
 public:
  /// The group's root adds the runs that it brings to their end to `ended_here`.
  Worker(const Job& job, const Communicator& group, bool is_only_group,
         std::vector<std::int64_t>& ended_here)
      : job_(job),
        group_(group),
        ended_here_(ended_here),
        tickets_(job.ranks, job.folder, !is_only_group) {}

  /// Collective over the job. Returns whether any group stopped early.
  bool work() {
    std::exception_ptr first_fault;
    for (int faults = 0; faults < faults_in_a_row;) {
      std::int64_t index = no_run;
      try {
        group_.on_root([&] { index = claim_run(); });
        index = group_.max(index);
        if (index == no_run) break;
        has_begun_ = true;
        present_ = index;
        if (carry_out(job_.assign(index, group_), *this).state == store::RunState::stopped) {
          is_stopping_ = true;
        } else if (group_.is_root()) {
          ended_here_.push_back(index);
        }
        faults = 0;
      } catch (const SystemError&) {
        ++faults;
        if (!first_fault) first_fault = std::current_exception();
      } catch (const InputError&) {
        if (!first_fault) first_fault = std::current_exception();
      }
      if (locks_ && index != no_run) locks_->release(Locks::run(index));
      tend();
    }
    wait_for_others();
    job_.ranks.collectively([&] {
      if (first_fault) std::rethrow_exception(first_fault);
    });
    return job_.ranks.any(is_stopping_);
  }

  bool must_stop(double seconds_needed) override {
    if (is_stopping_) return true;
    // Each group minds the clock for itself, but a signal may have reached only one rank.
    if (stop_signal() != 0) tickets_.close();
    if (group_.is_root() && seconds_since(looked_) > 0.5) {
      looked_ = Clock::now();
      is_stopping_ = tickets_.is_closed();
    }
    return is_stopping_ || job_.stop_rule.is_due(seconds_needed);
  }
  void show_progress(const store::RunStatus& /*status*/) override { tend(); }
  void inform(const std::string& line) override {
    if (!std::exchange(has_informed_, true)) job_.console.say(line);
  }
  void warn(const std::string& line) override {
    job_.console.warn(fmt::format("run {}: {}", present_, line));
  }

 private:
  std::int64_t claim_run() {
    if (!locks_) {
      locks_.emplace(job_.folder, Locks::Role::holder).acquire(Locks::workers, Locks::Kind::shared);
    }
    for (;;) {
      // However short its time, a job gets on with one run.
      if (must_stop(0) && (has_begun_ || stop_signal() != 0)) is_stopping_ = true;
      if (is_stopping_) return no_run;
      const std::int64_t ticket = tickets_.take();
      if (ticket >= std::ssize(job_.survey.order)) return no_run;
      const std::int64_t index = job_.survey.order[ticket];
      if (job_.report(index).has_ended ||
          !locks_->acquire(Locks::run(index), Locks::Kind::exclusive)) {
        continue;
      }
      // Another job may have worked on it, or finished it, since this host last looked.
      store::make_folder(job_.folder_of(index));
      store::forget_names(job_.folder_of(index));
      if (!job_.report(index).has_ended) return index;
      locks_->release(Locks::run(index));
    }
  }

  /// What the job's first rank does on the side.
  void tend() {
    if (!job_.ranks.is_root()) return;
    merging_.run_if_due([&] { refresh_summary(job_); });
    if (!job_.console.wants_progress()) return;
    reporting_.run_if_due([&] {
      const FolderStatus status = folder_status(job_.folder);
      job_.console.show_progress(
          status.fraction_done,
          fmt::format("{} of {} runs done{}", status.done, status.runs,
                      status.failed > 0 ? fmt::format(", {} failed", status.failed) : ""),
          status.seconds_left);
    });
  }

  /// Sleeps, where a barrier would spin on a core that a busy rank may need.
  void wait_for_others() {
    MPI_Request barrier = MPI_REQUEST_NULL;
    MPI_Ibarrier(job_.ranks.handle(), &barrier);
    for (int is_over = 0;;) {
      MPI_Test(&barrier, &is_over, MPI_STATUS_IGNORE);
      if (is_over != 0) return;
      if (stop_signal() != 0) tickets_.close();
      tend();
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  }

  const Job& job_;
  const Communicator& group_;
  std::vector<std::int64_t>& ended_here_;
  Tickets tickets_;
  std::optional<Locks> locks_;  // on the group's root
  Chore merging_{10};
  Chore reporting_{0.5};
  Clock::time_point looked_ = Clock::now();
  bool has_begun_ = false;
  std::int64_t present_ = no_run;
  bool has_informed_ = false;
  bool is_stopping_ = false;
};

Outcome conclude(const Job& job, const FolderStatus& status, const std::string& stop_reason) {
  for (const std::string& failure : status.failures) job.console.warn(failure);
  const std::string summary = (job.folder / store::names::summary).string();
  if (status.failed > 0) {
    job.console.warn(
        fmt::format("{} of {} runs failed; see {}", status.failed, status.runs, summary));
  }
  const std::string count = fmt::format("{} of {} runs", status.done, status.runs);
  if (status.done + status.failed == status.runs) {
    job.console.say(fmt::format("finished {} in {}: {}", count,
                                duration_text(seconds_since(job.options.started)), summary));
  } else if (stop_reason.empty() && !job.options.shared) {
    throw SystemError(fmt::format(
        "{} is not whole: the files of {} runs could not be read. Run the same command again",
        summary, status.runs - status.done - status.failed));
  } else if (stop_reason.empty()) {
    job.console.say(fmt::format("{} are done, and other jobs have the rest", count));
  } else {
    job.console.say(
        fmt::format("stopped {}, with {} done; the same command goes on", stop_reason, count));
    return Outcome::stopped;
  }
  return status.failed > 0 ? Outcome::failed : Outcome::finished;
}

}  // namespace

Outcome run_sweep(const Job& job) {
  const Communicator& ranks = job.ranks;
  // Ranks that are too few for a group of their own join the last one.
  const int per_run = job.plan.ranks_per_run();
  const int groups = std::max(1, ranks.size() / per_run);
  const Communicator group = ranks.split(std::min(ranks.rank() / per_run, groups - 1));
  job.console.say(fmt::format("runs: {}, groups of ranks: {}", job.plan.size(), groups));

  FolderStatus status;
  std::vector<std::int64_t> ended_here;
  bool has_stopped = false;
  // A job that shares the sweep looks again for runs that others have left in the meantime.
  for (bool has_work = true; has_work;) {
    try {
      has_stopped = Worker(job, group, groups == 1, ended_here).work();
    } catch (const std::runtime_error&) {
      write_summary(job, ended_here);
      throw;
    }
    status = write_summary(job, ended_here);
    has_work = !has_stopped && ranks.any(job.options.shared && status.stopped + status.waiting > 0);
  }
  const std::string stop_reason = has_stopped ? job.stop_rule.reason(ranks) : "";
  Outcome outcome = Outcome::finished;
  ranks.on_root([&] { outcome = conclude(job, status, stop_reason); });
  return static_cast<Outcome>(ranks.max(static_cast<std::int64_t>(outcome)));
}

}  // namespace alternans
