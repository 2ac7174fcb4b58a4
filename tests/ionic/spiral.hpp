#pragma once

#include "ionic/pacing.hpp"

namespace alternans::ionic {

/// Action potentials of some 40 ms, whose spiral fits in a small sheet on the grid.
inline Cells spiral_sheet(double side) {
  return Cells{side, {{"g_kr", 0.6}, {"p_ca", 0.1}}}.sheet(side).on_grid().with("on_block",
                                                                                "continue");
}

/// Cross-field pacing: a plane wave, and then a quarter of the sheet in its wake, after an
/// `interval` [ms] that by default suits the sheet.
inline void start_spiral(TimedModel& model, const Cells& cells, std::vector<Beat>& beats,
                         std::optional<double> interval = {}) {
  const bool is_resolved = word(cells.settings().options, "numerics.front") == "resolved";
  Parameters parameters = cells.settings().parameters;
  parameters.at("bcl") =
      interval.value_or(is_resolved ? 39 + 7 * cells.length : 42 + 13 * cells.length);
  model.set_parameters(parameters);
  pace_once(model, beats);
  model.set_pulse({1, 50, {{0, cells.length / 2}, {0, cells.height / 2}}});
  pace_once(model, beats);
}

}  // namespace alternans::ionic
