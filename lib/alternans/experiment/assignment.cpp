#include "alternans/experiment/assignment.hpp"

#include <sstream>

#include "alternans/experiment/origin_state.hpp"
#include "alternans/experiment/pacing.hpp"
#include "alternans/experiment/study_run.hpp"
#include "alternans/store/checkpoint.hpp"
#include "alternans/store/files.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

/// Collective. The state in which `initial.from` left a single cell or a member, if the run is to
/// spread that over a tissue or to study it. A paced single cell goes on from the whole checkpoint
/// instead.
std::map<std::string, double> start_of_each_point(const Assignment& assignment) {
  const Experiment& experiment = assignment.experiment;
  if (!experiment.initial_from) return {};
  std::string names;
  std::vector<double> values;
  assignment.ranks.on_root([&] {
    if (!store::is_present(assignment.origin)) return;  // it has a checkpoint of its own
    const Grid grid = store::inspect_checkpoint(assignment.origin).grid;
    const Grid& own = experiment.settings.grid;
    const bool goes_on = experiment.study == nullptr && own.points == 1 && own.axes == grid.axes &&
                         !own.is_population && experiment.settings.start_of_states.empty();
    if (!experiment.initial_member && (grid.points > 1 || grid.is_population || goes_on)) return;
    const State state = store::read_checkpoint(Domain::whole(grid), assignment.origin).model;
    const std::size_t row = experiment.initial_member
                                ? rows_of_members(state.field("member"),
                                                  {static_cast<double>(*experiment.initial_member)})
                                      .front()
                                : 0;
    for (const auto& [name, value] : state.fields) {
      names += name + "\n";
      values.push_back(value.at(row));
    }
  });
  std::istringstream lines(assignment.ranks.broadcast(names));
  std::map<std::string, double> start;
  for (const double value : assignment.ranks.concatenate(values)) {
    std::getline(lines, names);
    start[names] = value;
  }
  return start;
}

}  // namespace

store::RunStatus carry_out(const Assignment& assignment, Supervisor& supervisor) {
  // A killed job leaves its working copies, and the files that MPI-IO keeps beside them.
  assignment.ranks.on_root([&] {
    for (const std::string stem :
         {"results.", "snapshots.", "checkpoint.", "summary.", "status.", "change."}) {
      store::remove_own_files(assignment.folder, store::names::own_prefix + stem);
    }
  });
  Assignment started = assignment;
  started.experiment.settings.start_of_each_point = start_of_each_point(assignment);
  return started.experiment.study != nullptr ? carry_out_study(started, supervisor)
                                             : pace(started, supervisor);
}

}  // namespace alternans
