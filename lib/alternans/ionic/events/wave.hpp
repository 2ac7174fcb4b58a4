#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "alternans/ionic/events/event_log.hpp"
#include "alternans/model/model.hpp"
#include "alternans/model/spool.hpp"
#include "alternans/model/state.hpp"

namespace alternans::ionic {

/// In place of a point, where something has not happened.
inline constexpr std::int64_t nowhere = std::numeric_limits<std::int64_t>::max();

/// [ms] Tissue responds within this time of the end of a stimulus, or not at all.
inline constexpr double latest_response = 50;
/// [ms] from a firing to one that it directly causes.
inline constexpr double longest_delay = 20;

/// A beat that follows a pulse of under a millivolt is the tissue's own.
inline bool can_excite(const Pulse& pulse) {
  return pulse.charge() >= 1;
}

/// What is known of a wave. It is the same on all ranks.
struct WaveProgress {
  std::int64_t is_over = 0;            // there is nothing more to follow
  std::int64_t is_regenerative = 0;    // at any point
  std::int64_t extra_activations = 0;  // that it caused, or met on its way
  std::int64_t first_gap = nowhere;    // the point nearest to the stimulus that it did not excite
  std::int64_t first_early = nowhere;  // one that had fired before it came
  std::int64_t first_hit = nowhere;    // one that the next beat met before it had repolarised
  std::int64_t first_stuck = nowhere;  // one that does not repolarise

  bool ends_run(bool continues_after_block) const {
    return first_stuck != nowhere ||
           (!continues_after_block && std::min(first_early, first_hit) != nowhere);
  }
};

/// What is measured of a wave at each point.
enum class Measure { activation, apd, di, ca_peak, count };
inline constexpr int measures = static_cast<int>(Measure::count);

/// The response to one stimulus, from then until it is handed over as a beat.
struct Wave {
  double age = 0;  // [ms] since the stimulus
  WaveProgress progress;
  Spool measured;  // for each of this rank's cells that it has passed: the cell, and each Measure
  BeatTiming timing = {};
  Pulse pulse = {};

  void add(std::ptrdiff_t cell, const ActionPotential& potential);
};

/// One Measure of each of `cells` points, from a wave's spool. It is NaN where that has none.
std::vector<double> column_of(const std::vector<double>& measured, Measure measure,
                              std::ptrdiff_t cells);

/// Adds a wave to those in a state. Its measures are deferred fields.
void save_wave(const Wave& wave, std::ptrdiff_t cells, State& state);
std::size_t count_waves(const State& state);
/// With no `pulse` in the state, it has this one.
Wave restore_wave(const State& state, std::size_t index, const Pulse& pulse, Spool empty);

}  // namespace alternans::ionic
