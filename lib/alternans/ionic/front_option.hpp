#pragma once

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

inline bool takes_uniform_steps(const ModelSettings& settings) {
  return settings.options.contains("numerics.stepper") &&
         word(settings.options, "numerics.stepper") == "uniform";
}

/// A single cell has no front, and a sheet and the uniform stepper have only the grid's.
inline bool can_resolve_fronts(const ModelSettings& settings) {
  return settings.grid.points > 1 && settings.grid.is_cable() && !takes_uniform_steps(settings);
}

inline bool asks_for_resolved_fronts(const ModelSettings& settings) {
  return settings.options.contains("numerics.front") &&
         word(settings.options, "numerics.front") == "resolved";
}

/// Whether the wavefront is that of the continuum.
inline bool resolves_fronts(const ModelSettings& settings) {
  return can_resolve_fronts(settings) && asks_for_resolved_fronts(settings);
}

}  // namespace alternans::ionic
