#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "alternans/ionic/geometry/blocks.hpp"

// What the kernels and the detector of action potentials tell each other.
namespace alternans::ionic {

/// [mV] Where a voltage first passes this, a divergence begins.
inline constexpr float wild_voltage = 1000;

/// A step needs to be observed only if the voltage is not in the range from `low` up to `high`, or
/// if the calcium peaks where `low` is not wild. The arrays fill whole blocks, and `high` is
/// infinite in their padding. A kernel that reports a cell empties its range, so that it reports
/// each further step too, until the detector has caught up.
struct EventBounds {
  const float* low = nullptr;
  float* high = nullptr;
};

/// What one cell did in a step that is known by its ends and its slopes.
struct MidpointStep {
  double time;                  // [ms] at its start
  double length;                // [ms]
  double v_before;              // [mV]
  double v_after;               // [mV]
  double v_slope_change;        // [mV/ms] since the step before
  double current;               // [uA/uF] the net ionic current, which is negative if inward
  double calcium_after;         // [uM]
  double calcium_slope_before;  // [uM/ms] that of the step before
  double calcium_slope;         // [uM/ms]
};

/// What one cell did in a step in which its voltage was sampled evenly.
struct SampledStep {
  double time = 0;                      // [ms] at its start
  double length = 0;                    // [ms]
  std::span<const double> voltages;     // [mV] from its start to its end
  double highest_inward = 0;            // [mV] at which the net ionic current was inward
  std::array<double, 2> calcium;        // [uM] at its start and its end
  std::array<double, 2> calcium_slope;  // [uM/ms]
};

/// The steps that a kernel reports, in the order in which each cell took them.
struct EventBuffer {
  struct Event {
    std::ptrdiff_t slot;
    MidpointStep step;
  };
  static constexpr int most_halvings = 10;     // of a long step
  static constexpr std::ptrdiff_t full = 256;  // a kernel then returns, but finishes its block
  static constexpr std::ptrdiff_t capacity = full + (block_cells << most_halvings);

  std::ptrdiff_t count;
  Event events[capacity];
};

}  // namespace alternans::ionic
