#include "alternans/parallel/grid.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdlib>

namespace alternans {

std::int64_t Grid::nearest_point(double at_x, double at_y) const {
  const auto index = [&](double place, std::int64_t count) {
    return std::clamp<std::int64_t>(std::llround(place / dx), 0, count - 1);
  };
  return index(at_y, rows) * columns() + index(at_x, columns());
}

std::string Grid::place_of(std::int64_t point) const {
  const std::string along = fmt::format("x = {:.6g}", x(point));
  return is_sheet() ? fmt::format("{}, y = {:.6g}", along, y(point)) : along;
}

std::int64_t Grid::mirrored(std::int64_t index) const {
  if (points == 1) return 0;
  const std::int64_t period = 2 * (points - 1);
  const std::int64_t phase = std::abs(index) % period;
  return std::min(phase, period - phase);
}

}  // namespace alternans
