#pragma once

#include <map>
#include <string>
#include <vector>

#include "alternans/model/settings.hpp"

namespace alternans {

/// Numbers that were measured on another model, on a grid of that model's parameters. Their names
/// mean something only to the model that takes them.
struct Calibration {
  using Values = std::map<std::string, std::vector<double>>;
  struct Point {
    Parameters at;
    Values values;
  };

  double length_unit = 1;      // [cm]
  std::vector<double> widths;  // of the kernels' terms, in that unit
  Parameters reference;        // at which the model's other parameters have their own values
  std::vector<Point> points;

  /// Those that a parameter has among the points, in rising order.
  std::vector<double> values_of(const std::string& parameter) const;
  /// The weight of each point in a multilinear interpolation. The points must make a whole grid,
  /// and `parameters` must lie within it.
  std::vector<double> weights_at(const Parameters& parameters) const;
};

}  // namespace alternans
