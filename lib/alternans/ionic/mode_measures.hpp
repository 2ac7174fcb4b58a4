#pragma once

#include <vector>

#include "alternans/ionic/steppers/stepper.hpp"
#include "alternans/model/beat_map.hpp"

namespace alternans::ionic {

/// Follows what a tangent does to each cell's measures during one beat of a period-one state.
class MeasureShifts {
 public:
  /// `stepper` carries the tangent.
  MeasureShifts(Stepper& stepper, const CellLayout& layout, const CellOrder& order,
                double threshold);
  ~MeasureShifts() { stepper_.note_activation_shifts(nullptr); }
  MeasureShifts(const MeasureShifts&) = delete;
  MeasureShifts& operator=(const MeasureShifts&) = delete;

  /// Before each long step, and after the last. `time` [ms] runs from the stimulus.
  void observe(double time);

  /// When in the beat something happened, and how the tangent moved it.
  struct Shift {
    double time = undefined;
    double change = 0;
  };
  struct Cell {
    Shift activation;      // [ms] the time is that of the end of its long step
    Shift repolarisation;  // [ms]
    Shift calcium_peak;    // relative
  };
  std::vector<Cell> cells() const;

 private:
  struct Sample {
    double time = 0;
    std::vector<double> v, v_change, calcium, calcium_change;
  };

  Stepper& stepper_;
  const CellLayout& layout_;
  const CellOrder& order_;
  double threshold_;
  std::vector<Cell> cells_;
  std::vector<double> activation_shifts_;  // by slot
  std::vector<double> highest_calcium_;
  Sample last_;
};

/// Collective. The profile of a mode over the wave of one beat, from the shifts that its real and
/// imaginary parts give. It starts at the point `site`, and `period` [ms] is the BCL.
ModeProfile profile_of_wave(const Domain& domain, std::int64_t site,
                            const std::vector<MeasureShifts::Cell>& real,
                            const std::vector<MeasureShifts::Cell>& imaginary,
                            std::complex<double> multiplier, double period);

}  // namespace alternans::ionic
