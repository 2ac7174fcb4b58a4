#include "alternans/input/hidden_values.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "alternans/input/text.hpp"

namespace alternans::input {
namespace {

// A local value is linear in the nominal one, so any two of those tell.
bool ignores_nominal(const Variation& variation, const Grid& grid) {
  for (std::int64_t point = 0; point < grid.points; ++point) {
    if (variation(0, point, grid.x(point)) != variation(1, point, grid.x(point))) return false;
  }
  return true;
}

}  // namespace

std::vector<std::string> hidden_values(const Runs& runs, std::vector<Path> overridden) {
  for (const Axis& axis : runs.axes()) {
    overridden.insert(overridden.end(), axis.paths.begin(), axis.paths.end());
  }
  std::erase_if(overridden, [](const Path& path) { return path[0] != "parameters"; });
  std::vector<std::string> warnings;
  const std::size_t runs_in_case = runs.size() / std::max<std::size_t>(runs.cases().size(), 1);
  for (std::size_t index = 0; index < runs.size() && !overridden.empty(); index += runs_in_case) {
    const ModelSettings settings = runs.read(index).experiment.settings;
    for (const auto& [name, variation] : settings.heterogeneity) {
      const Path path = {"parameters", lower_case(name)};
      if (!ignores_nominal(variation, settings.grid) || std::erase(overridden, path) == 0) continue;
      warnings.push_back(
          fmt::format("{} has no effect{}: heterogeneity replaces it on the whole {}. To let it "
                      "act, use mode: add or mode: multiply.",
                      to_key(path), runs.is_sweep() ? fmt::format(" in run {}", index) : "",
                      settings.grid.section()));
    }
  }
  return warnings;
}

}  // namespace alternans::input
