#pragma once

#include <array>
#include <vector>

#include "alternans/ionic/geometry/blocks.hpp"

namespace alternans::ionic {

class CellParameters;

/// The lengths of step for which the gates are tabulated. A quiet block at level k takes 2^k
/// substeps in a long step. Near a wavefront, the gates and the upstroke have levels of their own.
enum Level {
  long_level,
  release_level = 2,
  finest_quiet_level = 4,
  front_level,
  upstroke_level,
  levels
};
using LevelSteps = std::array<float, levels>;  // [ms]

/// [mV] A tangent feels the jumps of a cell's equations above this voltage. A lower one may lie so
/// near the rest that it cannot be spread over some millivolts.
inline constexpr float lowest_followed_jump = -65;

/// The functions of voltage as cubics, on segments centred on multiples of their width. A curve has
/// four coefficients for each of a cell's segments.
class VoltageTables {
 public:
  static constexpr float span = 160;  // [mV]
  struct View {
    float first_segment = 0;  // its centre, less the shift, over the width
    float shift = 0;          // [mV]
    /// Each gate's steady state, the factors, and for each level and gate what gate_coefficient()
    /// gives. It is null if there are no tables.
    const float* shapes = nullptr;
    const float* by_segment = nullptr;  // all of those again, with each segment's cubics together
    LevelSteps step = {};
    bool is_scale_apart =
        false;  // the scaled gate's rates are times the step, and lack their factor
  };

  /// With no curves, which makes the kernels evaluate the equations.
  explicit VoltageTables(const LevelSteps& steps) : steps_(steps) {}
  /// Fits the curves, if they are the same in all cells, and cubics can follow them.
  VoltageTables(const LevelSteps& steps, const CellParameters& parameters);

  View view() const;

 private:
  LevelSteps steps_;
  float first_segment_ = 0;
  float shift_ = 0;
  bool is_scale_apart_ = false;
  std::vector<FloatRow> rows_;
  std::vector<float> by_segment_;
};

}  // namespace alternans::ionic
