#pragma once

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

std::vector<OptionSpec> option_specs();

/// The stimulus with which a run starts.
Pulse pulse_of(const ModelSettings& settings);

/// The parameters by which the waits depart from `bcl`.
inline constexpr const char* irregular_pacing[] = {"control_gain", "bcl_noise"};

/// The parameters by which cells exchange calcium, or release it at random. They have no bearing on
/// the steps.
inline constexpr const char* calcium_scatter[] = {"calcium_noise", "calcium_diffusion"};

inline bool continues_after_block(const ModelSettings& settings) {
  return word(settings.options, "on_block") == "continue";
}

/// Whether a run has no stimulus, and its beats are those that the tissue fires. A sheet or slab
/// that goes on after a block keeps the clock's beats, since it records each activation anyway.
inline bool beats_by_itself(const ModelSettings& settings) {
  return pulse_of(settings).amplitude == 0 &&
         (settings.grid.is_cable() || !continues_after_block(settings));
}

inline bool takes_uniform_steps(const ModelSettings& settings) {
  return word(settings.options, "numerics.stepper") == "uniform";
}

/// Uncoupled cells have no front, and the uniform stepper has only the grid's.
inline bool can_resolve_fronts(const ModelSettings& settings) {
  return settings.grid.is_coupled() && !takes_uniform_steps(settings);
}

inline bool asks_for_resolved_fronts(const ModelSettings& settings) {
  return word(settings.options, "numerics.front") == "resolved";
}

/// Whether the wavefront is that of the continuum.
inline bool resolves_fronts(const ModelSettings& settings) {
  return can_resolve_fronts(settings) && asks_for_resolved_fronts(settings);
}

}  // namespace alternans::ionic
