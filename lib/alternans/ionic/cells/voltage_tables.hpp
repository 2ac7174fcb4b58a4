#pragma once

#include <array>
#include <vector>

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

/// The functions of voltage as cubics, on segments centred on multiples of their width.
class VoltageTables {
 public:
  static constexpr int segments = 32;
  static constexpr float width = 5;  // [mV]
  struct alignas(64) Curve {
    float coefficients[4 * segments];
  };
  struct View {
    float first_segment = 0;        // its centre over the width
    const Curve* shapes = nullptr;  // each gate's steady state, then the factors; null for none
    const Curve* rates = nullptr;   // for each level and gate: what gate_coefficient() gives
    LevelSteps step = {};
    bool is_scale_apart =
        false;  // the scaled gate's rates are times the step, and lack their factor
  };

  /// With no curves, which makes the kernels evaluate the equations.
  explicit VoltageTables(const LevelSteps& steps) : steps_(steps) {}
  /// Fits the curves, if they are the same in all cells.
  VoltageTables(const LevelSteps& steps, const CellParameters& parameters);

  View view() const;

 private:
  LevelSteps steps_;
  float first_segment_ = 0;
  bool is_scale_apart_ = false;
  int shapes_ = 0;
  std::vector<Curve> curves_;
};

}  // namespace alternans::ionic
