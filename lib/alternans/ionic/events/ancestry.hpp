#pragma once

#include <span>

#include "alternans/ionic/events/firings.hpp"
#include "alternans/ionic/pacing/stimulus.hpp"

namespace alternans::ionic {

struct NumberedStimulus : Stimulus {
  std::int64_t number = 0;
};

/// [cells] How far around a point its Firings must be known, if a depolarisation spreads passively
/// over `passive_reach` [cm].
std::int64_t reach_of_ancestry(const Grid& grid, double passive_reach);

/// Collective. Fills in the origins of a rank's own firings beyond layer 0. The `stimuli` are in
/// order. A firing takes its origin from the first of these that there is:
///  1. a stimulus that the point was receiving;
///  2. a neighbour that had just fired;
///  3. any point within reach that had just fired;
///  4. a stimulus within reach that had just ended;
///  5. any point within reach that was still depolarised.
/// A wave takes time to travel, so none excites a point if all around it fire at nearly that time.
/// One that comes round a ring has the origin `next_lap`, which is NaN unless the ring is closed.
void trace_origins(Firings& firings, std::span<const NumberedStimulus> stimuli,
                   double passive_reach, double next_lap);

}  // namespace alternans::ionic
