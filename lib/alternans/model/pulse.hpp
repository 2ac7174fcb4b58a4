#pragma once

#include "alternans/model/region.hpp"

namespace alternans {

/// What each stimulus is: a rectangular pulse of depolarising current.
struct Pulse {
  double duration = 0;   // [ms]
  double amplitude = 0;  // [uA/uF], which is mV/ms
  Region region = Region::strip(0);

  /// [mV] by which it would lift a cell that had no currents of its own.
  double charge() const { return amplitude * duration; }
  bool operator==(const Pulse&) const = default;
};

}  // namespace alternans
