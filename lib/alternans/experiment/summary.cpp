#include "alternans/experiment/summary.hpp"

#include <algorithm>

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

Row step_row(const Assignment& assignment, std::int64_t stage, std::int64_t step, std::int64_t beat,
             const Row& analysis, const std::string& failure) {
  const Experiment& experiment = assignment.experiment;
  Row row{{"run", static_cast<double>(assignment.index)},
          {"stage", static_cast<double>(stage)},
          {"step", static_cast<double>(step)},
          {"beat", static_cast<double>(beat)}};
  row.insert(row.end(), experiment.labels.begin(), experiment.labels.end());
  const Parameters parameters = parameters_at(experiment, stage, step);
  for (const std::string& name : assignment.summary_parameters) {
    const auto found = parameters.find(name);
    put(row, {name, found != parameters.end() ? found->second : undefined});
  }
  row = with_outcome(std::move(row), analysis, failure);
  if (const Grid& grid = experiment.settings.grid; !grid.is_cable()) {
    row.emplace(row.end() - 1, grid.is_slab() ? "filaments_at_end" : "tips_at_end", undefined);
  }
  return row;
}

}  // namespace

std::string summary_header(const Assignment& assignment) {
  return store::csv_header(step_row(
      assignment, 0, 0, 0, to_row(Pattern::blank(assignment.experiment.settings.grid)), {}));
}

std::string summary_line(const Assignment& assignment, std::int64_t stage, std::int64_t step,
                         std::int64_t beat, const Row& analysis, const std::string& failure) {
  return store::csv_line(step_row(assignment, stage, step, beat, analysis, failure));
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
