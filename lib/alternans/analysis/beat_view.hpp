#pragma once

#include <cstdint>
#include <span>

#include "alternans/model/description.hpp"

namespace alternans {

/// One finished beat: its fields on this rank's local range.
struct BeatView {
  std::int64_t beat = 0;
  std::span<const double> c;
  std::span<const double> a;
  PatternScales scales;
  Conduction conduction = {};
  std::int64_t first_of_step = 1;  // the first beat of its hold or ramp step
  Region site = {};                // of the pacing, on a sheet or a slab
  bool can_drift = false;          // c and a compare these two with the beat before
  std::span<const double> apd = {};
  std::span<const double> ca_peak = {};
};

}  // namespace alternans
