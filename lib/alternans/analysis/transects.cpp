#include "alternans/analysis/transects.hpp"

namespace alternans::analysis {

const std::vector<Transects::Reversal>& Transects::through(std::int64_t point, int axis) {
  const std::int64_t stride = strides_of(grid_)[axis];
  const std::int64_t first = point - grid_.index_of(point)[axis] * stride;
  const auto [known, is_new] = known_.try_emplace({axis, first});
  if (!is_new) return known->second;
  const Domain cable = Domain::whole({grid_.shape()[axis], grid_.dx});
  std::vector<double> values(cable.local_points());
  for (std::int64_t k = 0; k < std::ssize(values); ++k) values[k] = c_[first + k * stride];
  const std::vector<NodalArea> areas = find_sign_changes(cable, values, scales_).areas;
  const auto shapes = find_shapes(cable, values, areas, c_max_, scales_.coupling_length);
  for (std::size_t k = 0; k < areas.size(); ++k) {
    known->second.push_back({areas[k], shapes[k], reversal_length(areas[k], grid_.dx, c_max_)});
  }
  return known->second;
}

std::optional<Transects::Reversal> Transects::at(const Vertex& vertex) {
  const double place = vertex.place[vertex.axis];
  for (const Reversal& reversal : through(vertex.point, vertex.axis)) {
    const NodalArea& area = reversal.area;
    if (place < area.first.x - grid_.dx || place > area.last.x + grid_.dx) continue;
    return area.reverses() ? std::optional(reversal) : std::nullopt;
  }
  return {};
}

}  // namespace alternans::analysis
