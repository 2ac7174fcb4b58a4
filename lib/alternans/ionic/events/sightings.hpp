#pragma once

// What the kernels and the detector of action potentials tell each other.
namespace alternans::ionic {

/// [mV] Where a voltage first passes this, a divergence begins.
inline constexpr float wild_voltage = 1000;

/// A step needs to be observed only if the voltage is not in the range from `low` up to `high`, or
/// if the calcium peaks where `low` is not wild. The arrays fill whole blocks, and `high` is
/// infinite in their padding.
struct Watch {
  const float* low = nullptr;
  const float* high = nullptr;
};

/// What one cell did in a step that is known by its ends and its slopes.
struct MidpointStep {
  double time = 0;                  // [ms] at its start
  double length = 0;                // [ms]
  double v_before = 0;              // [mV]
  double v_after = 0;               // [mV]
  double v_slope_change = 0;        // [mV/ms] since the step before
  double current = 0;               // [uA/uF] the net ionic current, which is negative if inward
  double calcium_after = 0;         // [uM]
  double calcium_slope_before = 0;  // [uM/ms] that of the step before
  double calcium_slope = 0;         // [uM/ms]
};

}  // namespace alternans::ionic
