#include "alternans/experiment/summary.hpp"

#include <algorithm>
#include <iterator>
#include <set>

#include "alternans/analysis/pattern.hpp"
#include "alternans/store/csv.hpp"

namespace alternans {
namespace {

/// A column that is there already takes the new value, so that no name comes twice.
void put(Row& row, const Row::value_type& entry) {
  const auto found = std::find_if(row.begin(), row.end(),
                                  [&](const auto& other) { return other.first == entry.first; });
  if (found == row.end()) {
    row.push_back(entry);
  } else {
    *found = entry;
  }
}

Row with_outcome(Row row, const Row& results, const std::string& failure) {
  row.emplace_back("status", failure.empty() ? "ok" : "failed");
  for (const auto& [name, value] : results) put(row, {name, failure.empty() ? value : undefined});
  row.emplace_back("failure", failure);
  return row;
}

Row step_labels(const Assignment& assignment, const StepEnd& end) {
  const Experiment& experiment = assignment.experiment;
  Row row{{"run", static_cast<double>(assignment.index)},
          {"stage", static_cast<double>(end.stage)},
          {"step", static_cast<double>(end.step)},
          {"beat", static_cast<double>(end.beat)}};
  row.insert(row.end(), experiment.labels.begin(), experiment.labels.end());
  const Parameters parameters = parameters_at(experiment, end.stage, end.step);
  for (const std::string& name : assignment.summary_parameters) {
    const auto found = parameters.find(name);
    put(row, {name, found != parameters.end() ? found->second : undefined});
  }
  return row;
}

/// A single cell has its own measures in place of those of nodes.
Row cell_results(const Experiment& experiment, const StepEnd& end) {
  static const std::set<std::string> of_nodes = {"nodes",      "x1",           "x2",
                                                 "wavelength", "velocity",     "c_minus",
                                                 "c_plus",     "asymmetry",    "reversal_length",
                                                 "reversals",  "first_block_x"};
  Row row;
  for (const std::string& name : summary_fields(experiment))
    row.emplace_back(name, end.fields.empty() ? undefined : end.fields[row.size()].front());
  std::ranges::copy_if(end.analysis, std::back_inserter(row),
                       [](const auto& column) { return !of_nodes.contains(column.first); });
  return row;
}

Row step_row(const Assignment& assignment, const StepEnd& end) {
  const Grid& grid = assignment.experiment.settings.grid;
  Row row = with_outcome(
      step_labels(assignment, end),
      grid.is_single_cell() ? cell_results(assignment.experiment, end) : end.analysis, end.failure);
  if (!grid.is_cable())
    row.emplace(row.end() - 1, grid.is_slab() ? "filaments_at_end" : "tips_at_end", undefined);
  return row;
}

/// The rows of a population's members at the end of one step, in one Row that is filled anew.
class MemberRows {
 public:
  MemberRows(const Assignment& assignment, const StepEnd& end)
      : experiment_(assignment.experiment), end_(end), row_(step_labels(assignment, end)) {
    const Parameters parameters = parameters_at(experiment_, end.stage, end.step);
    const auto& varied = experiment_.settings.heterogeneity;
    std::erase_if(row_, [&](const auto& column) { return varied.contains(column.first); });
    first_ = row_.size();
    row_.emplace_back("member", undefined);
    for (const auto& [name, variation] : varied) {
      row_.emplace_back(name, undefined);
      nominal_.push_back(parameters.at(name));
    }
    row_.emplace_back("status", "");
    for (const std::string& name : summary_fields(experiment_)) row_.emplace_back(name, undefined);
    row_.back().first = "failure";  // in place of its code
  }

  const Row& names() const { return row_; }

  const Row& of(std::int64_t point) {
    auto column = row_.begin() + static_cast<std::ptrdiff_t>(first_);
    column++->second = experiment_.settings.population->members[point];
    auto nominal = nominal_.begin();
    for (const auto& [name, variation] : experiment_.settings.heterogeneity)
      column++->second = variation(*nominal++, point, {});
    const double code = end_.fields.back()[point];
    column++->second = code == 0 ? "ok" : "failed";
    for (const std::vector<double>& field : end_.fields) column++->second = field[point];
    const double failed_beat = end_.fields.rbegin()[1][point];
    row_.back().second =
        code == 0 ? "" : experiment_.model->explain_member_failure(code, failed_beat);
    return row_;
  }

 private:
  const Experiment& experiment_;
  const StepEnd& end_;
  Row row_;
  std::size_t first_;
  std::vector<double> nominal_;
};

}  // namespace

std::vector<std::string> summary_fields(const Experiment& experiment) {
  const ModelSettings& settings = experiment.settings;
  const OutputDescription& outputs = experiment.model->outputs;
  if (outputs.duration.empty() || !(settings.grid.is_single_cell() || settings.population))
    return {};
  std::vector names = {outputs.duration, outputs.calcium};
  names.insert(names.end(), settings.biomarkers.begin(), settings.biomarkers.end());
  if (!settings.population) return names;
  names.insert(names.end(), {"a", "c"});
  for (const FieldSpec& field : settings.population->fields()) names.push_back(field.name);
  return names;
}

std::string summary_header(const Assignment& assignment) {
  const Grid& grid = assignment.experiment.settings.grid;
  const StepEnd blank{.analysis = to_row(Pattern::blank(grid))};
  return store::csv_header(grid.is_population ? MemberRows(assignment, blank).names()
                                              : step_row(assignment, blank));
}

std::string summary_lines(const Assignment& assignment, const StepEnd& end) {
  const Grid& grid = assignment.experiment.settings.grid;
  if (!grid.is_population) return store::csv_line(step_row(assignment, end));
  MemberRows rows(assignment, end);
  std::string text;
  for (std::int64_t point = 0; point < grid.points; ++point)
    text += store::csv_line(rows.of(point));
  return text;
}

std::string with_last_census(std::string summary, double count) {
  constexpr std::string_view empty_failure = ",\n";
  return summary.insert(summary.size() - empty_failure.size(), store::csv_cell(count));
}

std::string study_summary(const Assignment& assignment, const std::vector<Row>& table,
                          const std::string& failure) {
  Row labels{{"run", static_cast<double>(assignment.index)}};
  labels.insert(labels.end(), assignment.experiment.labels.begin(),
                assignment.experiment.labels.end());
  const Row first = with_outcome(labels, table.empty() ? Row{} : table.front(), failure);
  std::string text = store::csv_header(first) + store::csv_line(first);
  for (std::size_t row = 1; row < table.size(); ++row) {
    text += store::csv_line(with_outcome(labels, table[row], failure));
  }
  return text;
}

}  // namespace alternans
