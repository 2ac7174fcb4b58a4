#include "alternans/farm/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <set>

#include "alternans/farm/origins.hpp"
#include "alternans/store/csv.hpp"
#include "alternans/store/files.hpp"
#include "alternans/store/names.hpp"

namespace alternans {
namespace {

/// [core-s]
double cost_of(const Experiment& experiment) {
  constexpr double files = 0.01;
  const auto& cost = experiment.model->cost;
  const double per_beat = cost ? cost(experiment.settings).seconds_per_beat : 0;
  return files + per_beat * static_cast<double>(total_beats(experiment));
}

Survey survey_alone(const input::Plan& plan) {
  Survey found;
  std::vector<double> costs;
  std::set<std::string> changed;
  std::set<std::string> branchings;
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const Experiment experiment = plan.experiment(index);
    found.beats.push_back(total_beats(experiment));
    found.steps.push_back(summary_rows(experiment));
    costs.push_back(cost_of(experiment));
    for (const std::string& name : changed_parameters(experiment)) changed.insert(name);
    if (experiment.initial_from && branchings.insert(origin_key(experiment)).second) {
      found.branching_runs.push_back(index);
    }
    if (!experiment.protocol.empty() && experiment.protocol.back().steps == 0) {
      found.runs_ending_in_rest.push_back(static_cast<std::int64_t>(index));
    }
    found.disk.add({index}, experiment);
    Row row{{"run", static_cast<double>(index)},
            {"beats", static_cast<double>(found.beats.back())},
            {"cost", std::strtod(fmt::format("{:.4g}", costs.back()).c_str(), nullptr)}};
    row.insert(row.end(), experiment.labels.begin(), experiment.labels.end());
    if (index == 0) found.run_list = store::csv_header(row);
    found.run_list += store::csv_line(row);
  }
  found.changed_parameters.assign(changed.begin(), changed.end());
  found.order.resize(plan.size());
  std::iota(found.order.begin(), found.order.end(), 0);
  std::sort(found.order.begin(), found.order.end(), [&](std::int64_t left, std::int64_t right) {
    return std::pair(-costs[left], left) < std::pair(-costs[right], right);
  });
  return found;
}

}  // namespace

Survey survey(const Communicator& ranks, const input::Plan& plan) {
  Survey found;
  ranks.on_root([&] { found = survey_alone(plan); });
  for (std::vector<std::int64_t>* numbers : {&found.order, &found.beats, &found.steps}) {
    numbers->resize(plan.size());
    MPI_Bcast(numbers->data(), static_cast<int>(plan.size()), MPI_INT64_T, 0, ranks.handle());
  }
  found.changed_parameters.resize(ranks.max(std::ssize(found.changed_parameters)));
  for (std::string& name : found.changed_parameters) name = ranks.broadcast(name);
  return found;
}

std::vector<ListedRun> read_run_list(const std::filesystem::path& folder) {
  const std::string text = store::read_text(folder / store::names::run_list).value_or("");
  if (!text.starts_with("run,beats,cost")) return {};
  const auto lines = store::split_csv(text);
  std::vector<ListedRun> runs;
  for (std::size_t line = 1; line < lines.size() && lines[line].size() >= 3; ++line) {
    // A comma or a line end follows each cell, so these stop there.
    runs.push_back({std::strtoll(lines[line][1].data(), nullptr, 10),
                    std::strtod(lines[line][2].data(), nullptr)});
  }
  return runs;
}

std::filesystem::path run_folder(const std::filesystem::path& sweep_folder, std::int64_t index) {
  return sweep_folder / store::names::runs / fmt::format("{:04}", index);
}

}  // namespace alternans
