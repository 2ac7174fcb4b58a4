#include "alternans/ionic/events/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace alternans::ionic {

std::optional<SimulationFailure> judge_oldest(const WaveTracker& tracker, const Grid& grid,
                                              double threshold, bool circulates,
                                              const SettledVoltage& settle) {
  const Wave* wave = tracker.oldest();
  if (wave == nullptr || wave->progress.is_over == 0) return {};
  const WaveProgress& progress = wave->progress;
  const WaveRules& rules = tracker.rules();
  if (rules.continues_after_block && progress.first_stuck == nowhere) return {};

  const auto failure = [&](FailureKind kind, std::int64_t point,
                           const std::string& explanation = {}, std::int64_t beats_later = 0) {
    // The waves that a branch takes over have numbers below 1.
    const std::int64_t beat = std::max<std::int64_t>(tracker.oldest_number() + beats_later, 1);
    return SimulationFailure(kind, beat, grid, point, explanation);
  };
  const auto block_kind = [&](std::int64_t point) {
    return !circulates && wave->pulse.distance_to(grid.position(point)) <= rules.passive_reach
               ? FailureKind::no_capture
               : FailureKind::conduction_block;
  };

  const std::int64_t suspect = progress.first_stuck != nowhere
                                   ? progress.first_stuck
                                   : std::min(progress.first_early, progress.first_hit);
  if (const std::optional<double> rest = suspect == nowhere ? std::nullopt : settle(suspect)) {
    if (*rest >= plateau_floor) {
      return failure(FailureKind::no_capture, suspect,
                     fmt::format("the point never repolarises, but stays at {:.1f} mV", *rest));
    }
    if (std::isnan(threshold)) {
      return failure(FailureKind::rest_above_threshold, suspect,
                     fmt::format("the point now rests at {:.1f} mV, and so never falls as far as "
                                 "measure.repolarisation asks. Lower that key",
                                 *rest));
    }
    return failure(FailureKind::rest_above_threshold, suspect,
                   fmt::format("the point rests at {:.1f} mV, and so never falls to "
                               "measure.threshold, {:g} mV. Raise that key, such as to {:g}",
                               *rest, threshold, 5 * std::ceil(*rest / 5) + 5));
  }
  if (progress.first_stuck != nowhere) {
    return failure(FailureKind::no_capture, suspect,
                   fmt::format("the point has not repolarised for {:g} s", longest_apd / 1000), 1);
  }
  if (progress.first_early != nowhere) {
    return failure(FailureKind::extra_activation, suspect,
                   circulates ? ""
                              : "the point passed the threshold before the wave came. If the cells "
                                "beat by themselves, pace faster, raise measure.threshold, or set "
                                "stimulus.amplitude: 0");
  }
  if (progress.first_hit != nowhere) {
    const char* const advice =
        std::isnan(threshold) ? ". If the resting voltage has risen, lower measure.repolarisation"
                              : "";
    return failure(
        block_kind(suspect), suspect,
        fmt::format("it came before the point had repolarised, so the beat before has no APD{}",
                    advice),
        1);
  }
  if (rules.is_unpaced && progress.is_regenerative == 0) {
    return failure(FailureKind::no_capture, wave->pulse.region.first_point_on(grid),
                   fmt::format("stimulus.amplitude is 0, and the point has not fired by itself for "
                               "{:g} s",
                               longest_diastole / 1000));
  }
  if (circulates && !rules.is_unpaced && progress.first_gap == 0) {
    return failure(FailureKind::conduction_block, 0,
                   "the wave did not come round, so the ring may be too short for it");
  }
  if (progress.first_gap != nowhere)
    return failure(block_kind(progress.first_gap), progress.first_gap);
  if (progress.is_regenerative == 0) {
    return failure(FailureKind::no_capture, wave->pulse.region.first_point_on(grid),
                   "the response is passive, with no inward current");
  }
  return {};
}

}  // namespace alternans::ionic
