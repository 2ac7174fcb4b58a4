#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/model/description.hpp"

namespace alternans::analysis {

/// The phase of alternans at each point: 1 or -1, or 0 where c is NaN. Islands that are
/// thinner than half a coupling length, or that are only noise, have the phase around them.
struct PhaseMap {
  std::vector<std::int8_t> phases;
  std::int64_t islands = 0;
};

PhaseMap map_phases(const Grid& grid, std::span<const double> c, const PatternScales& scales);

}  // namespace alternans::analysis
