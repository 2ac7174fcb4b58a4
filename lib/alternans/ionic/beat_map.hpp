#pragma once

#include "alternans/ionic/cells/cell_model.hpp"
#include "alternans/model/beat_map.hpp"

namespace alternans::ionic {

/// Collective. `defaults` are those of the cell's parameters.
std::unique_ptr<BeatMap> make_beat_map(const CellModel& cell, const Parameters& defaults,
                                       const Communicator& ranks, const ModelSettings& settings);

}  // namespace alternans::ionic
