#pragma once

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

/// Whether the settings ask for the continuum's wavefront. A single cell has none.
inline bool resolves_fronts(const ModelSettings& settings) {
  return settings.grid.points > 1 && settings.options.contains("numerics.front") &&
         word(settings.options, "numerics.front") == "resolved";
}

inline bool takes_uniform_steps(const ModelSettings& settings) {
  return settings.options.contains("numerics.stepper") &&
         word(settings.options, "numerics.stepper") == "uniform";
}

}  // namespace alternans::ionic
