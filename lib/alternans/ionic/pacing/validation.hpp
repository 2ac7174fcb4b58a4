#pragma once

#include <optional>

#include "alternans/model/description.hpp"

namespace alternans::ionic {

/// Says which of the keys that decide the stimuli do not go together, if any.
std::optional<Objection> validate_pacing(const ModelSettings& settings);

/// The keys of pacing that have no effect on this beat. Beat 0 is a rest.
UnusedKeys unused_pacing_keys(const ModelSettings& settings, std::int64_t beat);

PacingDescription pacing_description();

}  // namespace alternans::ionic
