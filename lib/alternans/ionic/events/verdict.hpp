#pragma once

#include <functional>
#include <optional>

#include "alternans/ionic/events/wave_tracker.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::ionic {

/// The voltage [mV] at which a point settles with no more stimuli, unless it falls to the
/// threshold.
using SettledVoltage = std::function<std::optional<double>(std::int64_t point)>;

/// Why the run must end at the oldest wave, if that is over and is no beat.
std::optional<SimulationFailure> judge_oldest(const WaveTracker& tracker, const Grid& grid,
                                              double threshold, const SettledVoltage& settle);

}  // namespace alternans::ionic
