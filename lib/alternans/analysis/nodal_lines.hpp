#pragma once

#include <span>
#include <vector>

#include "alternans/analysis/pattern.hpp"
#include "alternans/model/description.hpp"

namespace alternans::analysis {

struct NodalLines {
  std::vector<Node> lines;  // from the pacing site outwards
  std::int64_t islands = 0;
};

/// Of a whole sheet's `c`, whose largest size is `c_max`. It does not communicate.
NodalLines find_nodal_lines(const Grid& grid, std::span<const double> c, double c_max,
                            const PatternScales& scales, const Region& site);

}  // namespace alternans::analysis
