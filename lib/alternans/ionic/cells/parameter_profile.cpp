#include "alternans/ionic/cells/parameter_profile.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::ionic {

double ParameterProfile::between_cells(double place) const {
  const double first = at_cell(static_cast<std::int64_t>(std::floor(place)));
  const double second = at_cell(static_cast<std::int64_t>(std::ceil(place)));
  return std::clamp(variation(nominal, grid.image(std::llround(place)), place * grid.dx),
                    std::min(first, second), std::max(first, second));
}

double ParameterProfile::mean_over_cell(std::int64_t point) const {
  constexpr int samples = 16;
  const auto last = static_cast<double>(grid.points - 1);
  double sum = 0;
  for (int k = 0; k < samples; ++k) {
    const double place = static_cast<double>(point) + (k + 0.5) / samples - 0.5;
    sum += between_cells(grid.is_ring ? (place < 0 ? place + last + 1 : place)
                                      : std::min(std::abs(place), 2 * last - place));
  }
  return sum / samples;
}

double ParameterProfile::sharpest_change() const {
  constexpr int parts = 4;
  double sharpest = 0;
  for (std::int64_t point = 0; point + 1 < grid.points; ++point) {
    double lowest = infinity;
    double highest = -infinity;
    for (int k = 0; k <= parts; ++k) {
      const double value = variation(nominal, point, grid.x(point) + grid.dx * k / parts);
      lowest = std::min(lowest, value);
      highest = std::max(highest, value);
    }
    if (highest > lowest)
      sharpest = std::max(sharpest, (highest - lowest) / std::max(highest, -lowest));
  }
  return sharpest;
}

}  // namespace alternans::ionic
