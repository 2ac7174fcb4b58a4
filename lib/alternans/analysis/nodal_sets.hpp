#pragma once

#include <span>
#include <vector>

#include "alternans/analysis/pattern.hpp"
#include "alternans/model/description.hpp"

namespace alternans::analysis {

/// The nodal lines of a sheet, or the nodal surfaces of a slab. Axes of one point do not count: a
/// slab with one such has the lines of a sheet, and a single row has the nodes of a cable.
struct NodalSets {
  std::vector<Node> nodes;  // from the pacing site outwards
  std::int64_t islands = 0;
};

/// Of the whole grid's `c`, whose largest size is `c_max`. It does not communicate.
NodalSets find_nodal_sets(const Grid& grid, std::span<const double> c, double c_max,
                          const PatternScales& scales, const Region& site);

}  // namespace alternans::analysis
