#include "alternans/parallel/domain.hpp"

#include <array>

namespace alternans {

std::int64_t Domain::point_of(std::int64_t cell) const {
  return grid_.point_at(box().at(cell));
}

std::optional<std::int64_t> Domain::cell_of(std::int64_t point) const {
  const Index index = grid_.index_of(point);
  return box().holds(index) ? std::optional(box().offset_of(index)) : std::nullopt;
}

std::vector<double> Domain::gather(std::span<const double> values) const {
  const std::array own{own_.left, own_.right, own_.bottom, own_.top};
  const std::vector<double> sides = ranks_.gather(std::vector<double>(own.begin(), own.end()));
  const std::vector<double> joined = ranks_.gather(values);
  std::vector<double> whole(joined.size());
  auto next = joined.begin();
  for (std::size_t first = 0; first < sides.size(); first += own.size()) {
    const auto side = [&](std::size_t k) { return static_cast<std::int64_t>(sides[first + k]); };
    Box{{side(0), side(2), 0}, {side(1), side(3), grid_.layers}}.each(
        [&](const Index& index) { whole[grid_.point_at(index)] = *next++; });
  }
  return whole;
}

}  // namespace alternans
