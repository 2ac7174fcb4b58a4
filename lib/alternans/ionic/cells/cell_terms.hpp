#pragma once

#include <array>

// The terms in which a cell's equations are written. docs/guides/new-cell.md explains them.
namespace alternans::ionic {

/// A gate obeys y' = (steady - y) rate.
template <class T>
struct Kinetics {
  T steady;
  T rate;  // [1/ms]
};

/// Calcium that binds at once to buffers.
template <class T>
struct Buffering {
  T total;  // [uM] free and bound
  T slope;  // of the total against the free concentration
};

/// All that depends on the voltage alone, and so can be tabulated.
template <class T, int gates, int factors>
struct Curves {
  std::array<Kinetics<T>, gates> gate;
  std::array<T, factors> factor;
};

/// [uA/uF] Outward is positive.
template <class T>
struct Currents {
  T sodium;  // whichever drives the upstroke, and takes its short steps
  T other;
};

/// Gives a quantity a name by which it can be traced, and returns it. It costs a step nothing.
template <class Pools, class T>
[[gnu::always_inline]] inline const T& traced(Pools& pools, const char* name, const T& value,
                                              const char* units = "uA/uF") {
  if constexpr (requires { pools.note(name, units, value); }) pools.note(name, units, value);
  return value;
}

/// What a pool's errors are judged by.
struct PoolScale {
  double size = 1;                // about its greatest value, in its own unit
  bool is_concentration = false;  // so it cannot be negative
  double leniency = 1;            // a factor on its tolerance, above 1 if its step is implicit
  double noise = 0;               // by which rounding alone may move it in a step, if that matters

  /// It can change within microseconds, and acts nonlinearly.
  constexpr bool is_sudden() const { return leniency < 1; }
};

/// What the steppers choose their steps and tables from.
struct Scales {
  double longest_step = 0;    // [ms] accurate in the plateau and at rest
  double upstroke_step = 0;   // [ms] accurate in the upstroke, at fourth order
  double fastest_rate = 0;    // [1/ms] of the voltage or an explicit pool, for stability
  double lowest_voltage = 0;  // [mV]
  double pool_step = 1;       // [ms] accurate for the pools in a wavefront, if that needs more
  double stiffest_rate = 0;   // [1/ms] of the pools that the cell steps implicitly
  double table_shift = 0;     // [mV] of the tables' segments, so that one ends at a jump
  double front_breadth = 1;   // a factor on the spacing and the step of a band of fine points
  double upstroke_gain = 1;  // by which its constants have made an imported cell's upstroke steeper
};

}  // namespace alternans::ionic
