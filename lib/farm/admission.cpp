#include "alternans/farm/admission.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/farm/console.hpp"
#include "alternans/farm/contents.hpp"
#include "alternans/farm/origins.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

namespace names = store::names;
using store::Locks;
using store::Path;

constexpr double dying_job = 2.5;       // [s] for which the ranks of a killed launcher may live on
constexpr double longest_set_up = 600;  // [s]

void refuse_foreign_files(const input::Plan& plan, const Path& folder, const Contents& contents) {
  if (contents.is_ours && contents.is_sweep == plan.is_sweep()) return;
  std::vector<Path> wanted;
  const std::vector<std::string> ours =
      contents.is_ours ? output_names(contents.is_sweep) : std::vector<std::string>{};
  for (const std::string& name : output_names(plan.is_sweep())) {
    if (std::find(ours.begin(), ours.end(), name) == ours.end()) wanted.push_back(folder / name);
  }
  if (plan.is_sweep() && store::is_present(folder / names::runs)) {
    for (std::int64_t index = 0; index < std::ssize(plan); ++index) {
      for (const std::string& name : output_names(false)) {
        if (name != names::input) wanted.push_back(run_folder(folder, index) / name);
      }
    }
  }
  for (const Path& path : wanted) {
    if (!store::is_present(path)) continue;
    if (path.filename() == names::input && store::read_text(path) == plan.yaml()) continue;
    throw InputError(fmt::format(
        "{} is in the way, and is no output that this program recognises, so not even --overwrite "
        "removes it. Move it, or choose another folder",
        path.string()));
  }
}

void refuse_origin_inside(const Experiment& experiment, const Path& folder) {
  if (!experiment.initial_from) return;
  const Path source = weakly_canonical(*experiment.initial_from);
  std::error_code absent;
  if (equivalent(source, folder, absent) ||
      equivalent(source.parent_path(), folder / names::runs, absent)) {
    throw InputError(fmt::format(
        "initial.from: {} is part of the output folder {}. Choose another folder for the new run",
        experiment.initial_from->string(), folder.string()));
  }
}

struct Verdict {
  Contents contents;
  bool changes_experiment = false;
};

/// Only reads.
Verdict judge(const input::Plan& plan, const Survey& survey, const Path& folder,
              const RunOptions& options) {
  std::error_code ignored;
  if (store::is_present(folder) && !is_directory(folder, ignored)) {
    throw InputError(fmt::format("{} is not a folder. Choose another name", folder.string()));
  }
  Verdict verdict{inspect_folder(folder)};
  const Contents& contents = verdict.contents;
  const bool continues = contents.is_ours && !options.overwrite;
  verdict.changes_experiment = contents.is_ours && options.overwrite;
  if (continues) {
    if (!contents.input) {
      throw InputError(fmt::format(
          "{} holds results, but not their input. Choose another folder, or add --overwrite",
          folder.string()));
    }
    const input::Comparison comparison = plan.compare_with(*contents.input);
    require_same_experiment(comparison, folder);
    verdict.changes_experiment = comparison.kind != input::Comparison::Kind::same;
  }
  refuse_foreign_files(plan, folder, contents);
  const bool has_begun = continues && store::is_present(folder / names::checkpoint);
  for (const std::size_t index : survey.branching_runs) {
    const Experiment experiment = plan.experiment(index);
    if (has_begun || (continues && store::is_present(kept_origin(folder, experiment)))) continue;
    refuse_origin_inside(experiment, folder);
    check_origin(experiment);
  }
  return verdict;
}

/// Takes the job's lock. Returns whether no other job is at work.
bool take_place(const Locks& locks, const Path& folder, bool shares) {
  if (!locks.are_supported()) {
    const std::string fact =
        fmt::format("the file system of {} has no locks that hold across nodes", folder.string());
    if (shares) {
      throw InputError(fact +
                       ", which jobs need to share a sweep. Run it as one job, or have the file "
                       "system mounted with them (Lustre: flock; NFS: without nolock)");
    }
    print_warning(fact + ", so a second job on this folder might not be noticed");
  }
  if (locks.acquire(Locks::job, Locks::Kind::exclusive, shares ? 0 : dying_job) &&
      locks.acquire(Locks::workers, Locks::Kind::exclusive, dying_job)) {
    locks.release(Locks::workers);
    if (shares) locks.acquire(Locks::job, Locks::Kind::shared);
    return true;
  }
  if (shares && locks.acquire(Locks::job, Locks::Kind::shared, dying_job)) return false;
  throw InputError(fmt::format(
      "{} is in use by another job that is still running. Wait for it or stop it; jobs can work on "
      "one sweep together if all have --shared",
      folder.string()));
}

}  // namespace

void require_same_experiment(const input::Comparison& comparison, const Path& place) {
  if (comparison.kind != input::Comparison::Kind::different) return;
  throw InputError(
      fmt::format("{} holds a different experiment: {} is {} there, and {} here. Choose another "
                  "folder, or add --overwrite to replace it",
                  place.string(), comparison.key, comparison.stored, comparison.present));
}

std::unique_ptr<Locks> admit(const input::Plan& plan, const Survey& survey, const Path& folder,
                             const RunOptions& options) {
  // A refusal must not even leave a lock file. Jobs that start together may see each other's first
  // files here, but they make the lock file before those.
  const auto has_locks = [&] { return store::is_present(folder / names::locks); };
  try {
    if (!has_locks()) judge(plan, survey, folder, options);
  } catch (const InputError&) {
    if (!has_locks()) throw;
  }
  store::make_folder(folder);
  auto locks = std::make_unique<Locks>(folder, Locks::Role::holder);
  if (!locks->acquire(Locks::set_up, Locks::Kind::exclusive, longest_set_up)) {
    throw SystemError(fmt::format("another job has hung while it set up {}", folder.string()));
  }
  const bool is_alone = take_place(*locks, folder, options.shared && plan.is_sweep());
  const Verdict verdict = judge(plan, survey, folder, options);
  if (verdict.changes_experiment && !is_alone) {
    throw InputError(fmt::format(
        "{} cannot be extended or overwritten while other jobs work on it. Wait for them to end",
        folder.string()));
  }

  if (options.overwrite) remove_output(folder, verdict.contents);
  if (is_alone) store::remove_own_files(folder, names::tickets_prefix);
  accept_input(folder, plan.yaml(), plan.is_sweep());
  if (!store::is_present(folder / names::checkpoint)) {
    for (const std::size_t index : survey.branching_runs)
      keep_origin(folder, plan.experiment(index));
  }
  if (plan.is_sweep() && store::read_text(folder / names::run_list) != survey.run_list) {
    store::replace_text(folder / names::run_list, survey.run_list);
  }
  locks->release(Locks::set_up);
  return locks;
}

}  // namespace alternans
