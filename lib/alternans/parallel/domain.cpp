#include "alternans/parallel/domain.hpp"

#include <array>

namespace alternans {

std::int64_t Domain::point_of(std::int64_t cell) const {
  const std::int64_t row = own_.bottom + cell / own_.columns();
  return row * grid_.columns() + own_.left + cell % own_.columns();
}

std::optional<std::int64_t> Domain::cell_of(std::int64_t point) const {
  const std::int64_t row = grid_.row_of(point);
  const std::int64_t column = point - row * grid_.columns();
  return own_.holds(column, row) ? std::optional(own_.index_of(column, row)) : std::nullopt;
}

std::vector<double> Domain::gather(std::span<const double> values) const {
  const std::array own{own_.left, own_.right, own_.bottom, own_.top};
  const std::vector<double> sides = ranks_.gather(std::vector<double>(own.begin(), own.end()));
  const std::vector<double> joined = ranks_.gather(values);
  std::vector<double> whole(joined.size());
  auto next = joined.begin();
  for (std::size_t first = 0; first < sides.size(); first += own.size()) {
    const auto side = [&](std::size_t k) { return static_cast<std::int64_t>(sides[first + k]); };
    Patch{side(0), side(1), side(2), side(3)}.each(
        [&, columns = grid_.columns()](std::int64_t column, std::int64_t row) {
          whole[row * columns + column] = *next++;
        });
  }
  return whole;
}

}  // namespace alternans
