#pragma once

#include <optional>
#include <string>

#include "alternans/model/description.hpp"

namespace alternans {

/// The parameters by which a model with stimuli departs from its `bcl`.
inline constexpr const char* irregular_pacing[] = {"control_gain", "bcl_noise"};

/// For a study that needs each stimulus to come after exactly `bcl`.
inline std::optional<Objection> validate_regular_pacing(const ModelSettings& settings,
                                                        const std::string& study) {
  for (const std::string name : irregular_pacing) {
    if (!settings.parameters.contains("bcl") || value_or_zero(settings.parameters, name) == 0) {
      continue;
    }
    return Objection{"parameters." + name, "`" + study + "` needs regular pacing; set it to 0"};
  }
  return {};
}

}  // namespace alternans
