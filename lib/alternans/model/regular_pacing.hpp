#pragma once

#include <optional>
#include <string>

#include "alternans/model/description.hpp"

namespace alternans {

/// The parameters by which a model with stimuli departs from its `bcl`.
inline constexpr const char* irregular_pacing[] = {"control_gain", "bcl_noise"};

/// Whether a run has no stimulus, and its beats are those that the tissue fires. A sheet that goes
/// on after a block keeps the clock's beats, since it records each activation anyway.
inline bool beats_by_itself(const ModelSettings& settings) {
  const Options& options = settings.options;
  return options.contains("stimulus.amplitude") && number(options, "stimulus.amplitude") == 0 &&
         (settings.grid.is_cable() || word(options, "on_block") != "continue");
}

/// For a study that needs each stimulus to come after exactly `bcl`.
inline std::optional<Objection> validate_regular_pacing(const ModelSettings& settings,
                                                        const std::string& study) {
  if (beats_by_itself(settings)) {
    return Objection{"stimulus.amplitude", "`" + study + "` needs a stimulus; set it above 0"};
  }
  for (const std::string name : irregular_pacing) {
    if (!settings.parameters.contains("bcl") || value_or_zero(settings.parameters, name) == 0) {
      continue;
    }
    return Objection{"parameters." + name, "`" + study + "` needs regular pacing; set it to 0"};
  }
  return {};
}

}  // namespace alternans
