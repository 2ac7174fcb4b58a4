#include "alternans/experiment/resumption.hpp"

#include <fmt/format.h>

#include "alternans/experiment/recorder.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

/// Collective. What the root's `examine` finds wrong with a file, if anything. A lock is no fault
/// of the file, and no reason to give up a checkpoint, so it is thrown.
std::string fault_found_by(const Communicator& ranks, const std::function<void()>& examine) {
  std::string fault;
  ranks.on_root([&] {
    try {
      examine();
    } catch (const store::LockedFile&) {
      throw;
    } catch (const SystemError& error) {
      fault = error.what();
    }
  });
  return ranks.broadcast(fault);
}

}  // namespace

std::optional<store::Checkpoint> find_checkpoint(const Assignment& assignment, const Domain& domain,
                                                 Supervisor& supervisor) {
  const Communicator& ranks = assignment.ranks;
  const std::filesystem::path latest = assignment.folder / store::names::checkpoint;
  std::string faults;
  for (const char* name : {store::names::checkpoint, store::names::previous_checkpoint}) {
    const std::filesystem::path file = assignment.folder / name;
    bool is_present = false;
    ranks.on_root([&] { is_present = store::is_present(file); });
    if (!ranks.any(is_present)) continue;
    std::string fault = fault_found_by(
        ranks, [&] { assignment.check_input(store::inspect_checkpoint(file).input, file); });
    store::Checkpoint checkpoint;
    if (fault.empty()) {
      checkpoint = store::read_checkpoint(domain, file);
      fault = fault_found_by(ranks, [&] {
        // A study writes its results only at its end.
        if (assignment.experiment.study == nullptr)
          Recorder::check_results(assignment, checkpoint.run);
      });
    }
    if (!fault.empty()) {
      if (faults != fault) faults += (faults.empty() ? "" : "; ") + fault;
      continue;
    }
    ranks.on_root([&] {
      if (file == latest) return;
      supervisor.warn(fmt::format("{}. Falling back to the previous checkpoint, at beat {}",
                                  faults.empty() ? latest.string() + " is missing" : faults,
                                  checkpoint.run.counter("beats_paced")));
      // Otherwise the next checkpoint would push the sound one out.
      store::discard(latest);
    });
    return checkpoint;
  }
  if (faults.empty()) {
    ranks.on_root([&] {
      if (!store::is_present(assignment.folder / store::names::results)) return;
      supervisor.warn(assignment.folder.string() +
                      " has results but no checkpoint, so they are computed again from the start");
    });
    return std::nullopt;
  }
  throw SystemError(fmt::format(
      "no checkpoint to go on from: {}. Restore the files from a backup, or delete the checkpoints "
      "in {} to compute this run again from its start",
      faults, assignment.folder.string()));
}

}  // namespace alternans
