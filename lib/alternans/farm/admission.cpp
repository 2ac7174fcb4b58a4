#include "alternans/farm/admission.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/farm/appended_rests.hpp"
#include "alternans/farm/console.hpp"
#include "alternans/farm/contents.hpp"
#include "alternans/farm/kept_cells.hpp"
#include "alternans/farm/origins.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/lookups.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

namespace names = store::names;
using store::Path;

void refuse_foreign_files(const input::Plan& plan, const Path& folder, const Contents& contents) {
  std::vector<Path> wanted;
  const bool is_same_kind = contents.is_ours && contents.is_sweep == plan.is_sweep();
  if (!plan.is_sweep() && writes_maps(plan.yaml()) &&
      !(is_same_kind && writes_maps(contents.input)))
    wanted.push_back(folder / names::maps);
  const std::vector<std::string> ours =
      contents.is_ours ? output_names(contents.is_sweep) : std::vector<std::string>{};
  for (const std::string& name : output_names(plan.is_sweep())) {
    if (std::find(ours.begin(), ours.end(), name) == ours.end()) wanted.push_back(folder / name);
  }
  if (plan.is_sweep() && !is_same_kind && store::is_present(folder / names::runs)) {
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

/// A refusal must not even leave a lock file. Jobs that start together may see each other's first
/// files here, but they make the lock file before those.
void judge_unused_folder(const input::Plan& plan, const Survey& survey, const Path& folder,
                         const RunOptions& options) {
  const auto has_locks = [&] {
    return std::ranges::count(store::entries_of(folder), folder / names::locks) > 0;
  };
  try {
    if (!has_locks()) judge(plan, survey, folder, options);
  } catch (const InputError&) {
    if (!has_locks()) throw;
  }
}

void set_up(const input::Plan& plan, const Survey& survey, const Path& folder,
            const RunOptions& options, bool is_alone) {
  const Verdict verdict = judge(plan, survey, folder, options);
  if (verdict.changes_experiment && !is_alone) {
    throw InputError(fmt::format(
        "{} cannot be extended or overwritten while other jobs work on it. Wait for them to end",
        folder.string()));
  }

  // First, since the folder's old copies may be the only ones.
  keep_cell_files(folder, plan.cell_files());
  if (options.overwrite) remove_output(folder, verdict.contents);
  if (options.overwrite && verdict.contents.is_ours) {
    remove_other_cell_files(folder, plan.cell_files());
  }
  if (is_alone) {
    store::remove_own_files(folder, names::tickets_prefix);
    for (const Path& place : {folder, folder / names::runs}) {
      store::remove_own_files(place, names::own_prefix, names::draft_ending);
    }
  }
  accept_input(folder, plan.yaml(), plan.is_sweep());
  if (!store::is_present(folder / names::checkpoint)) {
    for (const std::size_t index : survey.branching_runs)
      keep_origin(folder, plan.experiment(index));
  }
  if (plan.is_sweep() && store::read_text(folder / names::run_list) != survey.run_list) {
    store::replace_text(folder / names::run_list, survey.run_list);
  }
}

}  // namespace

void require_same_experiment(const input::Comparison& comparison, const Path& place) {
  if (comparison.kind != input::Comparison::Kind::different) return;
  const char* advice =
      comparison.key.ends_with(".rest")
          ? ". To lengthen a final rest, leave it as it was and append another {rest: ...}"
          : "";
  throw InputError(
      fmt::format("{} holds a different experiment: {} is {} there, and {} here. Choose another "
                  "folder, or add --overwrite to replace it{}",
                  place.string(), comparison.key, comparison.stored, comparison.present, advice));
}

std::unique_ptr<FolderLock> admit(const Communicator& ranks, const input::Plan& plan,
                                  const Survey& survey, const Path& folder,
                                  const RunOptions& options) {
  ranks.on_root([&] { judge_unused_folder(plan, survey, folder, options); });
  auto lock = std::make_unique<FolderLock>(ranks, folder, options.shared && plan.is_sweep());
  std::vector<double> reopened;
  ranks.on_root([&] {
    set_up(plan, survey, folder, options, lock->is_alone());
    if (lock->is_alone()) reopened = reopen_for_appended_rests(plan, survey, folder);
    lock->end_set_up();
  });
  reopened = ranks.concatenate(reopened);
  // The other hosts may remember the names that an earlier job left, or that set_up() has changed.
  ranks.collectively([&] {
    if (ranks.is_root() || !plan.is_sweep()) return;
    store::forget_names(folder);
    store::revalidate(folder / names::runs);
    for (const double index : reopened) store::revalidate(run_folder(folder, std::llround(index)));
  });
  return lock;
}

}  // namespace alternans
