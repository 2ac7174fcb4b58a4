#pragma once

#include <optional>

#include "alternans/model/description.hpp"

namespace alternans::ionic {

/// Says which of the keys that decide the stimuli do not go together, if any.
std::optional<Objection> validate_pacing(const ModelSettings& settings);

}  // namespace alternans::ionic
