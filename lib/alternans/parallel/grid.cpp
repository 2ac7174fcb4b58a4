#include "alternans/parallel/grid.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdlib>

namespace alternans {

std::int64_t Grid::nearest_point(const Place& place) const {
  Index index = {};
  for (int axis = 0; axis < axes; ++axis) {
    index[axis] = std::clamp<std::int64_t>(std::llround(place[axis] / dx), 0, shape()[axis] - 1);
  }
  return point_at(index);
}

std::string Grid::place_of(std::int64_t point) const {
  if (is_population) return fmt::format("row {} of the population", point + 1);
  std::string text;
  for (int axis = 0; axis < axes; ++axis) {
    text +=
        fmt::format("{}{} = {:.6g}", axis > 0 ? ", " : "", axis_names[axis], position(point)[axis]);
  }
  return text;
}

std::int64_t Grid::mirrored(std::int64_t index) const {
  if (points == 1) return 0;
  const std::int64_t period = 2 * (points - 1);
  const std::int64_t phase = std::abs(index) % period;
  return std::min(phase, period - phase);
}

}  // namespace alternans
