#pragma once

namespace alternans::ionic {

/// A rectangular pulse of depolarising current.
struct Stimulus {
  double start = 0;      // [ms] from the present
  double duration = 0;   // [ms]
  double amplitude = 0;  // [uA/uF], which is mV/ms
  double length = 0;     // [cm] it reaches the points up to here

  /// [mV] by which it would lift a cell that had no currents of its own.
  double charge() const { return amplitude * duration; }
  bool operator==(const Stimulus&) const = default;
};

}  // namespace alternans::ionic
