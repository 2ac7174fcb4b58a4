#include "alternans/experiment/resumption.hpp"

#include <fmt/format.h>

#include "alternans/experiment/recorder.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/names.hpp"

namespace alternans {

std::optional<store::Checkpoint> find_checkpoint(const Assignment& assignment, const Cable& cable,
                                                 Supervisor& supervisor) {
  const Communicator& ranks = assignment.ranks;
  const std::filesystem::path latest = assignment.folder / store::names::checkpoint;
  std::string faults;
  for (const char* name : {store::names::checkpoint, store::names::previous_checkpoint}) {
    const std::filesystem::path file = assignment.folder / name;
    bool is_present = false;
    ranks.on_root([&] { is_present = store::is_present(file); });
    if (!ranks.any(is_present)) continue;
    try {
      ranks.on_root([&] { assignment.check_input(store::inspect_checkpoint(file).input, file); });
      store::Checkpoint checkpoint = store::read_checkpoint(cable, file);
      ranks.on_root([&] {
        Recorder::check_results(assignment.folder, checkpoint.run);
        if (file == latest) return;
        const std::string fault = faults.empty() ? latest.string() + " is missing" : faults;
        supervisor.warn(fmt::format("{}. Falling back to the previous checkpoint, at beat {}",
                                    fault, checkpoint.run.counter("beats_paced")));
        // Otherwise the next checkpoint would push the sound one out.
        store::discard(latest);
      });
      return checkpoint;
    } catch (const SystemError& error) {
      if (faults != error.what())
        faults += (faults.empty() ? "" : "; ") + std::string(error.what());
    }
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
