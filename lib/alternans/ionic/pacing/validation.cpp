#include "alternans/ionic/pacing/validation.hpp"

#include <fmt/format.h>

#include <cmath>

#include "alternans/ionic/options.hpp"

namespace alternans::ionic {
namespace {

/// [standard deviations] A wait falls further short than this once in 30,000 beats.
constexpr double noise_reach = 4;

std::optional<Objection> validate_ring(const ModelSettings& settings) {
  for (const std::string name : irregular_pacing) {
    if (settings.parameters.at(name) == 0) continue;
    return Objection{"parameters." + name,
                     "with cable.ends: ring, the wave sets its own pace; set it to 0"};
  }
  if (2 * number(settings.options, "stimulus.length") >= settings.grid.length()) {
    return Objection{"stimulus.length",
                     "with cable.ends: ring, it must be under half of cable.length"};
  }
  return {};
}

std::optional<Objection> validate_regular_pacing(const ModelSettings& settings,
                                                 const std::string& study) {
  if (beats_by_itself(settings)) {
    return Objection{"stimulus.amplitude", "`" + study + "` needs a stimulus; set it above 0"};
  }
  for (const std::string name : irregular_pacing) {
    if (settings.parameters.at(name) == 0) continue;
    return Objection{"parameters." + name, "`" + study + "` needs regular pacing; set it to 0"};
  }
  if (settings.parameters.at("calcium_noise") > 0)
    return Objection{"parameters.calcium_noise", "`" + study + "` needs equal beats; set it to 0"};
  return {};
}

using Keys = std::initializer_list<const char*>;

constexpr Keys pulse_keys = {"stimulus.amplitude", "stimulus.duration", "stimulus.length",
                             "stimulus.count"};
constexpr Keys wait_keys = {"parameters.bcl", "parameters.bcl_noise", "parameters.control_gain",
                            "stimulus.seed"};

void add(Keys keys, const std::string& reason, UnusedKeys& unused) {
  for (const char* key : keys) unused.try_emplace(key, reason);
}

// The wave of the last paced beat already sets its own wait.
void add_those_of_ring(const ModelSettings& settings, std::int64_t beat, UnusedKeys& unused) {
  const auto paced = std::llround(number(settings.options, "stimulus.count"));
  const std::string reason =
      paced == 0 ? "initial.from hands over a wave that circulates, with no stimuli"
                 : fmt::format("the ring is left to its wave at beat {} (stimulus.count)", paced);
  if (beat > paced) add(pulse_keys, reason, unused);
  // If the wave dies and the run goes on, bcl times the gaps.
  const bool times_gaps = beat == 1 && continues_after_block(settings);
  if (beat >= paced && !times_gaps) add(wait_keys, reason, unused);
}

}  // namespace

std::optional<Objection> validate_pacing(const ModelSettings& settings) {
  const double bcl = settings.parameters.at("bcl");
  const Pulse pulse = pulse_of(settings);
  const double duration = pulse.end();
  if (bcl <= duration) {
    return Objection{
        "parameters.bcl",
        fmt::format("it must be longer than stimulus.duration{}, {} ms",
                    duration > pulse.duration ? " and the last site's delay" : "", duration)};
  }
  if (bcl - noise_reach * settings.parameters.at("bcl_noise") <= duration) {
    return Objection{"parameters.bcl_noise",
                     fmt::format("some waits would be no longer than the stimulus; keep it under "
                                 "{:g} ms, or raise parameters.bcl",
                                 (bcl - duration) / noise_reach)};
  }
  if (settings.grid.is_ring) return validate_ring(settings);
  if (number(settings.options, "stimulus.count") > 1) {
    return Objection{"stimulus.count",
                     "it needs cable.ends: ring, since each beat of a cable has a stimulus"};
  }
  return {};
}

UnusedKeys unused_pacing_keys(const ModelSettings& settings, std::int64_t beat) {
  UnusedKeys unused;
  if (settings.parameters.at("bcl_noise") == 0) {
    add({"stimulus.seed"}, "parameters.bcl_noise is 0", unused);
  }
  if (beats_by_itself(settings)) {
    const std::string reason = "a stimulus.amplitude of 0 leaves the tissue to beat by itself";
    add({"stimulus.duration", "stimulus.length", "stimulus.count"}, reason, unused);
    add(wait_keys, reason, unused);
    if (beat != 1) add({"stimulus.amplitude"}, reason, unused);
  } else if (beat == 0) {
    for (const Keys keys : {pulse_keys, wait_keys}) add(keys, "only a rest follows it", unused);
  } else if (settings.grid.is_ring) {
    add_those_of_ring(settings, beat, unused);
  }
  return unused;
}

PacingDescription pacing_description() {
  return {.interval = "bcl",
          .amplitude = "stimulus.amplitude",
          .duration = "stimulus.duration",
          .length = "stimulus.length",
          .pulse = pulse_of,
          .beats_by_itself = beats_by_itself,
          .object_to_irregularity = validate_regular_pacing,
          .options_from = [](const State& origin) {
            const bool circulates = origin.counters.contains("ring_is_closed");
            return circulates ? Options{{"stimulus.count", 0.0}} : Options{};
          }};
}

}  // namespace alternans::ionic
