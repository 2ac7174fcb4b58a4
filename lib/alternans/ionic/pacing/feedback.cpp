#include <algorithm>
#include <cmath>
#include <utility>

#include "alternans/ionic/pacing/paced_tissue.hpp"

namespace alternans::ionic {
namespace {

struct Decision {
  double wait = 0;  // or the least that it may yet be
  bool is_final = false;
};

/// Delayed feedback control (Hall et al. 1997, Phys. Rev. Lett. 78, 4518) of one beat's wait:
///     wait = uncontrolled + (gain / 2) (APD_n - APD_n-1)
/// The APD is known only once the pacing site has repolarised, so it also says how long the beat
/// can safely go on until then. Times are in ms after the stimulus, but those of the `site` are
/// from `now`. `earlier_apd` is NaN if the beat before had none.
Decision decide_wait(double uncontrolled, double gain, double earlier_apd, double now,
                     const LatestPotential& site) {
  const auto law = [&](double apd) { return uncontrolled + gain / 2 * (apd - earlier_apd); };
  if (std::isnan(earlier_apd)) return {uncontrolled, true};
  const double activation = now + site.activation;
  const bool has_responded = now > 0 && activation >= 0;
  if (has_responded && !site.is_ongoing) {
    return {std::isnan(site.duration) ? uncontrolled : law(site.duration), true};
  }
  // A stimulus that falls due before the site has repolarised is given all the same. From a gain of
  // 2 on, the wait grows faster than the time passes, and so it never does.
  const double apd_so_far = has_responded ? now - activation : 0;
  const double due = has_responded ? law(apd_so_far) : uncontrolled;
  if ((due <= now && (gain < 2 || !has_responded)) || apd_so_far > longest_apd) return {now, true};
  // With a negative gain the wait shortens as the action potential lasts, until the two meet.
  const double soonest =
      gain > 0 ? law(apd_so_far) : now + (law(apd_so_far) - now) / (1 - gain / 2);
  return {std::min(soonest, due), false};
}

}  // namespace

// The steps keep their usual length, and so their tables, until the last two.
void PacedTissue::wait_irregularly(double earlier_apd) {
  constexpr double least_stretch = 2;  // [ms] between looks at the pacing site
  const double step = tissue_.stepper().usual_step();
  Interval stretch = pacemaker_.next_beat();
  const double pulse = stretch.stimuli.front().end();
  const double uncontrolled = pacemaker_.noisy_wait(tracker_.paced());
  for (LatestPotential site; !failure_; site = latest_at_site()) {
    const auto [wait, is_final] = decide_wait(uncontrolled, pacemaker_.control_gain(), earlier_apd,
                                              pacemaker_.since_beat(), site);
    const double least = stretch.stimuli.empty() ? 0 : pulse;
    const double left = std::max(wait - pacemaker_.since_beat(), least);
    stretch.duration = step * (std::floor(left / step) - 1);
    if (!is_final) {
      stretch.duration =
          std::max(stretch.duration, step * std::ceil(std::max(least, least_stretch) / step));
    }
    const bool takes_whole_steps = stretch.duration > 0 && stretch.duration >= least;
    if (takes_whole_steps) pass({stretch.duration, std::exchange(stretch.stimuli, {})});
    if (!is_final) continue;
    const double last = takes_whole_steps ? left - stretch.duration : left;
    if (last > 0) pass({last, stretch.stimuli});
    return;
  }
}

}  // namespace alternans::ionic
