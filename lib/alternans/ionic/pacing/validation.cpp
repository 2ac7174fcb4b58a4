#include "alternans/ionic/pacing/validation.hpp"

#include <fmt/format.h>

#include "alternans/model/regular_pacing.hpp"

namespace alternans::ionic {
namespace {

/// [standard deviations] A wait falls further short than this once in 30,000 beats.
constexpr double noise_reach = 4;

std::optional<Objection> validate_ring(const ModelSettings& settings) {
  for (const std::string name : irregular_pacing) {
    if (value_or_zero(settings.parameters, name) == 0) continue;
    return Objection{"parameters." + name,
                     "with cable.ends: ring, the wave sets its own pace; set it to 0"};
  }
  if (2 * number(settings.options, "stimulus.length") >= settings.grid.length()) {
    return Objection{"stimulus.length",
                     "with cable.ends: ring, it must be under half of cable.length"};
  }
  return {};
}

}  // namespace

std::optional<Objection> validate_pacing(const ModelSettings& settings) {
  const double bcl = settings.parameters.at("bcl");
  const double duration = number(settings.options, "stimulus.duration");
  if (bcl <= duration) {
    return Objection{"parameters.bcl",
                     fmt::format("it must be longer than stimulus.duration, {} ms", duration)};
  }
  if (bcl - noise_reach * value_or_zero(settings.parameters, "bcl_noise") <= duration) {
    return Objection{"parameters.bcl_noise",
                     fmt::format("some waits would be no longer than the stimulus; keep it under "
                                 "{:g} ms, or raise parameters.bcl",
                                 (bcl - duration) / noise_reach)};
  }
  if (settings.grid.is_ring) return validate_ring(settings);
  if (value_or_zero(settings.options, "stimulus.count") > 1) {
    return Objection{"stimulus.count",
                     "it needs cable.ends: ring, since each beat of a cable has a stimulus"};
  }
  return {};
}

}  // namespace alternans::ionic
