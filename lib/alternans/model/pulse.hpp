#pragma once

#include <vector>

#include "alternans/model/region.hpp"

namespace alternans {

/// Where a beat is stimulated.
struct Site {
  Region region;
  double delay = 0;  // [ms] after the beat begins

  bool operator==(const Site&) const = default;
};

/// What each stimulus is: a rectangular pulse of depolarising current. Where its sites overlap,
/// their currents add.
struct Pulse {
  double duration = 0;               // [ms]
  double amplitude = 0;              // [uA/uF], which is mV/ms
  Region region = Region::strip(0);  // of the pacing site, which has no delay
  std::vector<Site> other_sites = {};

  /// With the pacing site first.
  std::vector<Site> sites() const;
  void move_to(const std::vector<Site>& all);
  /// [ms] after the beat begins, at the last site.
  double end() const;
  /// [cm] To the nearest site.
  double distance_to(const Place& place) const;
  /// [mV/ms] The mean current in a small box, while all sites are on.
  double current_in(const Corners& box) const;
  /// [mV] by which it would lift a cell that had no currents of its own.
  double charge() const { return amplitude * duration; }
  bool operator==(const Pulse&) const = default;
};

}  // namespace alternans
