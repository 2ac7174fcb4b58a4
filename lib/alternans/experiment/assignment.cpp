#include "alternans/experiment/assignment.hpp"

#include "alternans/experiment/monitor.hpp"
#include "alternans/experiment/pacing.hpp"
#include "alternans/experiment/results_layout.hpp"
#include "alternans/experiment/summary.hpp"
#include "alternans/parallel/errors.hpp"
#include "alternans/store/names.hpp"
#include "alternans/store/results.hpp"

namespace alternans {
namespace {

/// Unwinds a study when a stop is due.
struct Abandoned {};

store::RunStatus carry_out_study(const Assignment& assignment, Supervisor& supervisor) {
  const Experiment& experiment = assignment.experiment;
  Monitor monitor(assignment, supervisor);
  monitor.begin_study();
  const auto poll = [&] {
    if (monitor.poll_study()) throw Abandoned{};
  };
  std::vector<Row> table;
  std::string failure;
  try {
    table = experiment.study->run(
        {assignment.ranks, *experiment.model, experiment.settings, experiment.study_options, poll});
  } catch (const Abandoned&) {
    return monitor.end(store::RunState::stopped);
  } catch (const SimulationFailure& error) {
    failure = error.what();
  }
  store::ResultsWriter(assignment.ranks, assignment.folder, study_layout(experiment, table))
      .publish();
  assignment.ranks.on_root([&] {
    store::replace_text(assignment.folder / store::names::summary,
                        study_summary(assignment, table, failure));
  });
  return monitor.end(failure.empty() ? store::RunState::finished : store::RunState::failed,
                     failure);
}

}  // namespace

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
