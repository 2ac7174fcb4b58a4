#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "alternans/analysis/contours.hpp"
#include "alternans/analysis/node_shape.hpp"

namespace alternans::analysis {

/// The rows of a sheet or a slab along each axis. Each is analysed as a cable is, when it is first
/// needed.
class Transects {
 public:
  struct Reversal {
    NodalArea area;
    NodeShape shape;
    double length = 0;
  };

  Transects(const Grid& grid, std::span<const double> c, double c_max, const PatternScales& scales)
      : grid_(grid), c_(c), c_max_(c_max), scales_(scales) {}

  /// All nodal areas of the row through a point.
  const std::vector<Reversal>& through(std::int64_t point, int axis);
  /// The node that lies at a vertex, along that vertex's axis.
  std::optional<Reversal> at(const Vertex& vertex);

 private:
  const Grid& grid_;
  std::span<const double> c_;
  double c_max_;
  const PatternScales& scales_;
  std::map<std::pair<int, std::int64_t>, std::vector<Reversal>> known_;
};

}  // namespace alternans::analysis
