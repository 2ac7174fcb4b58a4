#pragma once

#include "alternans/ionic/events/wave_tracker.hpp"
#include "alternans/ionic/observed_tissue.hpp"
#include "alternans/parallel/errors.hpp"

namespace alternans::ionic {

/// Takes tissue through beats, which a clock, a feedback, a ring's wave or the tissue itself may
/// time. Its calls are collective, and let no more time pass once it has failed.
class PacedTissue {
 protected:
  PacedTissue(CellCode code, const Communicator& ranks, const ModelSettings& settings);

  void pace_beat();
  void pass(const Interval& interval);
  void follow_waves();
  void fail_by(const Divergence& divergence);

  const Grid& grid() const { return tissue_.geometry().grid(); }
  std::int64_t pacing_site() const;
  bool has_stimulus(std::int64_t beat) const {
    return !tracker_.rules().is_unpaced && !circulates(beat);
  }
  bool is_oldest_unstimulated() const;

  ObservedTissue tissue_;
  WaveTracker tracker_;
  Pacemaker pacemaker_;
  std::optional<SimulationFailure> failure_;
  std::optional<std::int64_t> diverged_point_;

 private:
  /// Begins a beat, `age` [ms] ago.
  void launch(double age);
  LatestPotential latest_at_site() const { return tissue_.latest_at(pacing_site()); }
  LatestPotential site_since(double age) const;

  // feedback.cpp
  void wait_irregularly(double earlier_apd);
  // own_beats.cpp
  double await_firing();
  void follow_own_beat();
  // ring.cpp
  bool is_joined() const { return tissue_.geometry().is_closed(); }
  bool circulates(std::int64_t beat) const;
  double response_time() const;
  double age_of_passage() const;
  void follow_passage();
  void go_round(std::vector<Stimulus> stimuli);

  std::int64_t ring_stimuli_;
};

}  // namespace alternans::ionic
