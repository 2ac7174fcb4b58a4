#pragma once

#include <memory>

#include "alternans/model/study.hpp"

namespace alternans::stability {

struct PeriodicState {
  std::shared_ptr<const State> state;  // see Journal::Result
  double residual = undefined;         // the root mean square of its relative change in a beat
};

/// What to try after a search has failed.
std::string easier_search(const StudyContext& context);

/// Collective, and in steps of the study's journal. The state of `initial.from`, or else the
/// map's start after its lead-in.
PeriodicState lead_in(const StudyContext& context, BeatMap& map, const Parameters& parameters);

/// The same. The fixed point of the map that is near `guess`, stable or not. Throws
/// SimulationFailure if it finds none. If the guess `is_solved` for this map, its steps take no
/// beats.
PeriodicState find_periodic_state(const StudyContext& context, BeatMap& map, PeriodicState guess,
                                  bool is_solved);

}  // namespace alternans::stability
