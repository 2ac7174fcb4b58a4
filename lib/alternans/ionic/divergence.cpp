#include "alternans/ionic/divergence.hpp"

#include <fmt/format.h>

namespace alternans::ionic {

std::string explanation_of(const std::optional<Impossibility>& found, const CellLayout& layout) {
  if (!found) return "the voltage or another variable is not finite";
  std::string name = layout.variables[layout.rows.pool(found->pool)].name;
  if (layout.is_generated) name.erase(0, name.find('.') + 1);  // its number
  if (name.empty()) name = "the calcium";
  return fmt::format(
      fmt::runtime(found->is_negative ? "the cell's own equations take {} below zero"
                                      : "the cell's own equations give {} a rate with no bound"),
      name);
}

// A divergence spreads within a beat, so its place is where it was first seen.
std::optional<Divergence> find_divergence(const Tissue& tissue, const Geometry& geometry,
                                          const Detector& detector) {
  const Communicator& ranks = geometry.ranks();
  const CellVariables& variables = tissue.variables();
  const std::optional<std::ptrdiff_t> diverged = variables.first_diverged();
  if (!ranks.any(diverged.has_value())) return {};

  const std::int64_t nowhere = geometry.grid().points;
  const auto first_point = [&](std::optional<std::ptrdiff_t> cell) {
    return ranks.min(cell ? geometry.point_of(*cell) : nowhere);
  };
  const auto [time, wild] = detector.first_wild();
  const bool is_earliest = time == ranks.min(time) && time < infinity;
  std::int64_t point = first_point(is_earliest ? std::optional(wild) : std::nullopt);
  if (point == nowhere) point = first_point(variables.first_impossible());
  if (point == nowhere) point = first_point(diverged);

  const std::optional<std::int64_t> cell = geometry.cell_of(point);
  const std::optional<Impossibility> found = cell ? variables.impossibility(*cell) : std::nullopt;
  const std::string explanation = explanation_of(found, tissue.layout());
  const std::int64_t owner = ranks.max(std::int64_t{cell ? ranks.rank() : 0});
  return Divergence{point, ranks.broadcast(explanation, static_cast<int>(owner))};
}

}  // namespace alternans::ionic
