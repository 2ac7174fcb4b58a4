#include "alternans/ionic/pacing/paced_tissue.hpp"

#include <cmath>
#include <utility>

#include "alternans/ionic/options.hpp"
#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {
namespace {

KeptActivations kept_activations(const ModelSettings& settings) {
  if (!continues_after_block(settings) || settings.grid.is_cable()) return KeptActivations::none;
  if (!settings.options.contains("output.activations")) return KeptActivations::all;
  const std::string kept = word(settings.options, "output.activations");
  return kept == "all"     ? KeptActivations::all
         : kept == "extra" ? KeptActivations::extra
                           : KeptActivations::none;
}

WaveRules wave_rules(const ModelSettings& settings, const CellLayout& layout) {
  // A depolarisation spreads passively over about ten diffusion lengths of a millisecond.
  return {pulse_of(settings),
          10 * std::sqrt(extreme_diffusion(settings.parameters)[1]),
          continues_after_block(settings),
          kept_activations(settings),
          layout.has_calcium,
          beats_by_itself(settings)};
}

}  // namespace

PacedTissue::PacedTissue(CellCode code, const Communicator& ranks, const ModelSettings& settings)
    : tissue_(std::move(code), ranks, settings),
      tracker_(tissue_.geometry(), tissue_.detector(), wave_rules(settings, tissue_.layout())),
      pacemaker_(settings),
      ring_stimuli_(std::llround(number(settings.options, "stimulus.count"))) {}

void PacedTissue::pace_beat() {
  if (tracker_.rules().is_unpaced) return follow_own_beat();
  if (circulates(tracker_.paced() + 1)) return follow_passage();
  const LatestPotential earlier =
      pacemaker_.control_gain() != 0 ? site_since(pacemaker_.since_beat()) : LatestPotential{};
  launch(0);
  if (grid().is_ring && tracker_.paced() == ring_stimuli_) {
    return go_round(pacemaker_.next_beat().stimuli);
  }
  if (pacemaker_.is_regular()) {
    pass(pacemaker_.next_beat());
  } else {
    wait_irregularly(earlier.duration);
  }
  tracker_.set_wait(pacemaker_.since_beat());
  follow_waves();
}

void PacedTissue::launch(double age) {
  pacemaker_.begin_beat(age);
  Pulse pulse = pacemaker_.pulse();
  if (circulates(tracker_.paced() + 1)) pulse.amplitude = 0;
  tracker_.launch(age, pacemaker_.now() - age, pulse);
}

// A ring is joined during its last paced beat, so has_stimulus() forgets that one.
bool PacedTissue::is_oldest_unstimulated() const {
  const Wave* wave = tracker_.oldest();
  const std::int64_t beat = tracker_.oldest_number();
  return wave != nullptr && !has_stimulus(beat) &&
         (beat > ring_stimuli_ || !can_excite(wave->pulse));
}

void PacedTissue::pass(const Interval& interval) {
  if (failure_) return;
  tissue_.draw_noise(tracker_.paced());
  const std::optional<Divergence> divergence = tissue_.advance(interval, pacemaker_.now());
  pacemaker_.pass(interval.duration);
  tracker_.pass(interval.duration);
  if (divergence) fail_by(*divergence);
}

void PacedTissue::follow_waves() {
  const ProfiledActivity profiled(Activity::measures);
  tracker_.follow(pacemaker_.now());
}

std::int64_t PacedTissue::pacing_site() const {
  return pacemaker_.pulse().region.site_point_on(grid());
}

// The latest action potential at the pacing site, unless it began more than `age` [ms] ago.
LatestPotential PacedTissue::site_since(double age) const {
  const LatestPotential latest = latest_at_site();
  return latest.activation >= -age ? latest : LatestPotential{};
}

void PacedTissue::fail_by(const Divergence& divergence) {
  diverged_point_ = divergence.point;
  failure_.emplace(FailureKind::divergence, tracker_.paced(), grid(), divergence.point,
                   divergence.explanation);
}

}  // namespace alternans::ionic
