#include "alternans/experiment/assignment.hpp"

#include "alternans/experiment/pacing.hpp"
#include "alternans/experiment/study_run.hpp"
#include "alternans/store/files.hpp"
#include "alternans/store/names.hpp"

namespace alternans {

store::RunStatus carry_out(const Assignment& assignment, Supervisor& supervisor) {
  // A killed job leaves its working copies, and the files that MPI-IO keeps beside them.
  assignment.ranks.on_root([&] {
    for (const std::string stem : {"results.", "checkpoint.", "summary.", "status.", "change."}) {
      store::remove_own_files(assignment.folder, store::names::own_prefix + stem);
    }
  });
  return assignment.experiment.study != nullptr ? carry_out_study(assignment, supervisor)
                                                : pace(assignment, supervisor);
}

}  // namespace alternans
