#pragma once

#include <array>
#include <vector>

#include "alternans/ionic/steppers/stepper.hpp"
#include "alternans/model/beat_map.hpp"

namespace alternans::ionic {

/// Follows what a tangent does to each action potential of a period-one state.
class MeasureShifts {
 public:
  /// `stepper` carries the tangent.
  MeasureShifts(Stepper& stepper, const CellLayout& layout, const CellOrder& order,
                double threshold);
  ~MeasureShifts() { stepper_.note_activation_shifts(nullptr); }
  MeasureShifts(const MeasureShifts&) = delete;
  MeasureShifts& operator=(const MeasureShifts&) = delete;

  /// Before each long step. `time` [ms] runs from the first stimulus.
  void observe(double time);
  /// After each advance of the stepper, which lasts at most a beat.
  void pause();

  struct Potential {
    double activation = undefined;    // [ms] the end of the long step in which it fired
    double duration = undefined;      // [ms] from that
    double activation_shift = 0;      // [ms]
    double repolarisation_shift = 0;  // [ms]
    double calcium_shift = 0;         // of the peak, relative
    double calcium_peak = -infinity;
  };
  /// Of each cell, the one with this number among those that began while it was observed.
  std::vector<Potential> potentials(std::size_t number) const;

 private:
  struct Sample {
    double time = 0;
    std::vector<double> v, v_change, calcium, calcium_change;
  };

  Stepper& stepper_;
  const CellLayout& layout_;
  const CellOrder& order_;
  double threshold_;
  std::vector<std::vector<Potential>> cells_;
  std::vector<double> activation_shifts_;  // by slot
  std::array<Sample, 3> samples_;          // the latest comes last
};

using Potentials = std::vector<MeasureShifts::Potential>;  // one for each of this rank's points

/// Collective. For each of this rank's points, how many stimuli come while a wave travels to it
/// from the point `site`. `period` [ms] is the BCL.
std::vector<int> beats_of_travel(const Domain& domain, std::int64_t site, const Potentials& first,
                                 double period);

/// The profile of a mode over one wave, from the shifts that its real and imaginary parts give.
ModeProfile profile_of_wave(const Potentials& real, const Potentials& imaginary,
                            const std::vector<int>& travel, std::complex<double> multiplier);

}  // namespace alternans::ionic
