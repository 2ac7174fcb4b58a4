#pragma once

#include "alternans/ionic/events/detector.hpp"

namespace alternans::ionic {

/// Delayed feedback control (Hall et al. 1997, Phys. Rev. Lett. 78, 4518) of one beat's wait:
///     wait = uncontrolled + (gain / 2) (APD_n - APD_n-1)
/// The APD is known only once the pacing site has repolarised, so it also says how long the beat
/// can safely go on until then. Times are in ms after the stimulus.
class Feedback {
 public:
  /// `earlier_apd` is NaN if the beat before had none.
  Feedback(double uncontrolled, double gain, double earlier_apd)
      : uncontrolled_(uncontrolled), gain_(gain), earlier_apd_(earlier_apd) {}

  struct Decision {
    double wait = 0;  // or the least that it may yet be
    bool is_final = false;
  };
  /// `site` is the latest action potential at the pacing site, with its times from `now`.
  Decision decide(double now, const LatestPotential& site) const;

 private:
  double law(double apd) const { return uncontrolled_ + gain_ / 2 * (apd - earlier_apd_); }

  double uncontrolled_;
  double gain_;
  double earlier_apd_;
};

}  // namespace alternans::ionic
