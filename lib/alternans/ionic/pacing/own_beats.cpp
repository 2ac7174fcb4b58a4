#include <cmath>

#include "alternans/ionic/pacing/paced_tissue.hpp"

namespace alternans::ionic {

// Lets time pass until the pacing site is in an action potential that began after the latest
// beat. Returns that one's age [ms], or NaN if none comes.
double PacedTissue::await_firing() {
  constexpr double least_cycle = 20;  // [ms] more than an activation time is ever corrected by
  const double step = tissue_.stepper().usual_step();
  const double stretch = step * std::ceil(least_cycle / 2 / step);
  const auto has_fired = [&] {
    const LatestPotential site = latest_at_site();
    const bool began_in_run = site.activation + pacemaker_.now() > 1e-6;
    return site.is_ongoing && began_in_run &&
           !(site.activation + pacemaker_.since_beat() < least_cycle);
  };
  double waited = 0;
  const auto go_on = [&] {
    pass({stretch, {}});
    waited += stretch;
  };
  while (!has_fired()) {
    if (failure_ || waited > longest_diastole) return undefined;
    go_on();
  }
  // A level of its own, and so the activation, is known only after the peak.
  const auto voltage = [&] { return tissue_.variables_at(pacing_site()).front(); };
  const bool has_own_level = tissue_.detector().own_levels() != nullptr;
  for (bool is_rising = waited > 0 || std::isnan(pacemaker_.since_beat()); is_rising;) {
    const double before = voltage();
    go_on();
    is_rising = has_own_level && voltage() > before;
  }
  return -latest_at_site().activation;
}

void PacedTissue::follow_own_beat() {
  if (grid().is_ring) tissue_.set_closed(true);
  const double age = await_firing();
  launch(std::isnan(age) ? 0 : age);
  const double next_age = std::isnan(age) ? 0 : await_firing();
  tracker_.set_wait(pacemaker_.since_beat() - (std::isnan(next_age) ? 0 : next_age));
  follow_waves();
}

}  // namespace alternans::ionic
