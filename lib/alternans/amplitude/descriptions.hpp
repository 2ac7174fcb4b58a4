#pragma once

#include <vector>

#include "alternans/model/description.hpp"

namespace alternans::amplitude {

/// The models that follow only the amplitude of alternans. docs/reference/amplitude.md describes
/// them.
std::vector<ModelDescription> descriptions();

}  // namespace alternans::amplitude
