#include <cmath>
#include <utility>

#include "alternans/ionic/pacing/paced_tissue.hpp"

namespace alternans::ionic {
namespace {

constexpr double passage_latency = 20;  // [ms]

}  // namespace

// Whether this beat has no stimulus, but is a passage of a ring's wave.
bool PacedTissue::circulates(std::int64_t beat) const {
  return grid().is_ring && (is_joined() || beat > ring_stimuli_);
}

// [ms] The first point of a ring responds to the latest stimulus or passage within this time.
double PacedTissue::response_time() const {
  const bool is_stimulated = tracker_.paced() == ring_stimuli_;
  return passage_latency + (is_stimulated ? pacemaker_.pulse().duration : 0);
}
// [ms] How long ago the wave came round again, or NaN if it has not.
double PacedTissue::age_of_passage() const {
  return is_joined() ? -site_since(pacemaker_.since_beat() - response_time()).activation
                     : undefined;
}

void PacedTissue::follow_passage() {
  const double age = age_of_passage();
  if (!std::isnan(age)) {
    launch(age);
    return go_round({});
  }
  launch(0);  // the wave has died, so the beat is a gap
  pass(pacemaker_.pause());
  follow_waves();
}

// The ends are joined once x = 0 has recovered from the last stimulus, and looks like the far
// end.
void PacedTissue::go_round(std::vector<Stimulus> stimuli) {
  constexpr double joining_difference = 15;  // [mV] which excites neither end
  constexpr double between_looks = 200;      // [ms] at whether the wave has died
  const double step = tissue_.stepper().usual_step();
  double stretch = step * std::ceil((stimuli.empty() ? passage_latency : response_time()) / step);
  double followed = 0;  // [ms] after the beat began
  do {
    pass({stretch, std::exchange(stimuli, {})});
    const double age = age_of_passage();
    if (!is_joined() || !std::isnan(age) || pacemaker_.since_beat() > followed + between_looks) {
      follow_waves();
      followed = pacemaker_.since_beat();
    }
    if (!is_joined() && tracker_.travelling() == 1 && !latest_at_site().is_ongoing &&
        tissue_.difference_of_ends() <= joining_difference) {
      tissue_.set_closed(true);
    }
    if (!std::isnan(age)) return tracker_.set_wait(pacemaker_.since_beat() - age);
    // The time in which a short ring can be joined is brief.
    stretch = step * std::ceil((is_joined() ? 20 : 1) / step);
  } while (!failure_ && tracker_.travelling() > 0);
  if (failure_) follow_waves();
}

}  // namespace alternans::ionic
