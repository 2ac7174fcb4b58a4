#pragma once

#include "alternans/model/beat_map.hpp"

namespace alternans::stability {

/// Collective. An imported cell's equations may jump where its derivative does not feel it. This
/// throws SimulationFailure if that derivative is far from the difference of two beats.
void check_derivative(BeatMap& map, const State& periodic);

}  // namespace alternans::stability
