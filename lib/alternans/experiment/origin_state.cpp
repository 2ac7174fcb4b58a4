#include "alternans/experiment/origin_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "alternans/parallel/errors.hpp"
#include "alternans/store/checkpoint.hpp"

namespace alternans {
namespace {

/// On one rank. `places` [cm] lie within the other model's cable.
std::vector<double> profile_at(const std::vector<double>& profile, double dx,
                               const std::vector<double>& places) {
  std::vector<double> values;
  for (const double place : places) {
    const std::size_t left = std::min(static_cast<std::size_t>(place / dx), profile.size() - 2);
    const double value =
        std::lerp(profile[left], profile[left + 1], place / dx - static_cast<double>(left));
    values.push_back(std::isnan(value) ? 0 : value);  // as where a cell has no calcium
  }
  return values;
}

/// The fields of this rank's members, out of those of another population of this `size`.
State members_from(const Assignment& assignment, const Domain& domain, std::int64_t size) {
  const Communicator& ranks = assignment.ranks;
  const State stored =
      store::read_checkpoint({ranks, Grid::population(size)}, assignment.origin).model;
  const std::vector<std::size_t> rows =
      rows_of_members(ranks.concatenate(stored.field("member")),
                      assignment.experiment.settings.population->members);
  State own;
  for (const auto& [name, values] : stored.fields) {
    const std::vector<double> whole = ranks.concatenate(values);
    std::vector<double>& chosen = own.fields[name];
    for (std::int64_t cell = 0; cell < domain.local_points(); ++cell)
      chosen.push_back(whole[rows[domain.point_of(cell)]]);
  }
  return own;
}

}  // namespace

std::vector<std::size_t> rows_of_members(const std::vector<double>& all,
                                         const std::vector<double>& wanted) {
  std::map<double, std::size_t> row_of;
  for (const double member : all) row_of.emplace(member, row_of.size());
  std::vector<std::size_t> rows;
  for (const double member : wanted) {
    if (!row_of.contains(member)) {
      throw InputError(
          fmt::format("initial.from: that population has no member {}. Give `population: "
                      "{{members: kept}}` to go on with its own",
                      member));
    }
    rows.push_back(row_of.at(member));
  }
  return rows;
}

State origin_state(const Assignment& assignment, const Domain& domain) {
  const Experiment& experiment = assignment.experiment;
  store::CheckpointHeader header;
  assignment.ranks.on_root([&] { header = store::inspect_checkpoint(assignment.origin); });
  if (experiment.settings.population)
    return members_from(assignment, domain, assignment.ranks.max(header.grid.points));
  const std::shared_ptr<const Calibration>& calibration = experiment.settings.calibration;
  if (!calibration || assignment.ranks.broadcast(header.model) == experiment.model->name)
    return store::read_checkpoint(domain, assignment.origin).model;

  State state;
  assignment.ranks.on_root([&] {
    std::vector<double> places(domain.grid().points);
    for (std::int64_t point = 0; point < domain.grid().points; ++point)
      places[point] = domain.grid().x(point) * calibration->length_unit;
    const State latest = store::read_checkpoint(Domain::whole(header.grid), assignment.origin)
                             .model.part(latest_prefix);
    if (!latest.fields.contains("c")) {
      throw InputError(
          "initial.from: an earlier release made that run, and kept no profile of its alternans. "
          "Start an ionic run of a few beats from it, and name that");
    }
    for (const char* name : {"c", "a"})
      state.fields[name] = profile_at(latest.field(name), header.grid.dx, places);
  });
  for (const char* name : {"c", "a"}) {
    const std::vector<double> whole = assignment.ranks.concatenate(state.fields[name]);
    std::vector<double>& own = state.fields[name] = std::vector<double>(domain.local_points());
    for (std::size_t cell = 0; cell < own.size(); ++cell)
      own[cell] = whole[domain.point_of(static_cast<std::int64_t>(cell))];
  }
  return state;
}

}  // namespace alternans
