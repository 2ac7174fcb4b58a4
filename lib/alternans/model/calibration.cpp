#include "alternans/model/calibration.hpp"

#include <algorithm>
#include <set>

namespace alternans {

std::vector<double> Calibration::values_of(const std::string& parameter) const {
  std::set<double> values;
  for (const Point& point : points) values.insert(point.at.at(parameter));
  return {values.begin(), values.end()};
}

std::vector<double> Calibration::weights_at(const Parameters& parameters) const {
  std::vector<double> weights(points.size(), 1);
  for (const auto& [name, unused] : reference) {
    const std::vector<double> knots = values_of(name);
    if (knots.size() == 1) continue;
    const double value = parameters.at(name);
    const auto above = std::upper_bound(knots.begin() + 1, knots.end() - 1, value);
    const double part = (value - above[-1]) / (above[0] - above[-1]);
    for (std::size_t k = 0; k < points.size(); ++k) {
      const double own = points[k].at.at(name);
      weights[k] *= own == above[0] ? part : own == above[-1] ? 1 - part : 0;
    }
  }
  return weights;
}

}  // namespace alternans
