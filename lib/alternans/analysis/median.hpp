#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "alternans/model/settings.hpp"

namespace alternans::analysis {

/// Of the values that are defined.
inline double median(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return undefined;
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace alternans::analysis
