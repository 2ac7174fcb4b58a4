#pragma once

#include "alternans/model/description.hpp"

namespace alternans::amplitude {

/// Gives a description its map of one beat. `unknowns` are the fields that the model goes on from.
void add_beat_map(ModelDescription& model, const std::vector<std::string>& unknowns);

}  // namespace alternans::amplitude
