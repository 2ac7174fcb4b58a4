#pragma once

#include <cmath>

#include "alternans/ionic/dual_tissue.hpp"
#include "alternans/ionic/mode_measures.hpp"

namespace alternans::ionic {

/// What a change of a period-one state does to its waves, as BeatMap asks for it.
class WaveResponses : public DualTissue {
 public:
  using DualTissue::DualTissue;

  ModeProfile profile_of_mode(const State& state, const Fields& real, const Fields& imaginary,
                              std::complex<double> multiplier);
  std::vector<WaveShifts> shifts_after_rest(const State& state, const std::vector<double>& rest,
                                            int waves);
  std::vector<WaveMeasures> waves_under(const State& state, const UnevenPacing& pacing,
                                        const std::function<void()>& poll);

 private:
  struct Rest {
    double time;  // [ms] from the first stimulus
    const std::vector<double>& lengths;
  };

  /// The beat from 0 whose steps end at a time [ms].
  int beat_of(double time) const { return static_cast<int>(std::ceil(time / period() - 1e-9)) - 1; }
  Fields no_change(const State& state) const;
  std::vector<int> travel_of(const Potentials& first) const;
  /// [ms] From a stimulus until its wave reaches each point, to the end of a long step.
  std::vector<double> arrivals_of(const State& state, double threshold);
  /// What a tangent does in so many beats. It starts as `change`, or comes from a kick on the way.
  std::vector<Potentials> follow(const State& state, const Fields& change, double threshold,
                                 int beats, const Rest* kick = nullptr);
  void add_rest(const std::vector<double>& lengths);
  void take_pools(const State& other, std::int64_t first_point);
};

}  // namespace alternans::ionic
