#include "alternans/ionic/pacing/feedback.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::ionic {

Feedback::Decision Feedback::decide(double now, const LatestPotential& site) const {
  if (std::isnan(earlier_apd_)) return {uncontrolled_, true};
  const double activation = now + site.activation;
  const bool has_responded = now > 0 && activation >= 0;
  if (has_responded && !site.is_ongoing) {
    return {std::isnan(site.duration) ? uncontrolled_ : law(site.duration), true};
  }
  // A stimulus that falls due before the site has repolarised is given all the same. From a gain of
  // 2 on, the wait grows faster than the time passes, and so it never does.
  const double apd_so_far = has_responded ? now - activation : 0;
  const double due = has_responded ? law(apd_so_far) : uncontrolled_;
  if ((due <= now && (gain_ < 2 || !has_responded)) || apd_so_far > longest_apd) return {now, true};
  // With a negative gain the wait shortens as the action potential lasts, until the two meet.
  const double soonest =
      gain_ > 0 ? law(apd_so_far) : now + (law(apd_so_far) - now) / (1 - gain_ / 2);
  return {std::min(soonest, due), false};
}

}  // namespace alternans::ionic
