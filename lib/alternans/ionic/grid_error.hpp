#pragma once

#include <array>
#include <map>
#include <optional>

#include "alternans/ionic/cells/cell_code.hpp"
#include "alternans/model/description.hpp"

namespace alternans::ionic {

/// Finds how far a grid leaves its tissue from the continuum, if that is beyond the resolved
/// contract.
class GridErrorEstimator {
 public:
  explicit GridErrorEstimator(CellCode code) : code_(std::move(code)) {}

  std::optional<GridError> estimate(const Scales& scales, ModelSettings settings);

 private:
  /// It times a wave through a short piece of resting tissue, on the grid and with a resolved
  /// front.
  double slowing(const Scales& scales, const ModelSettings& settings);

  CellCode code_;
  std::map<std::array<double, 4>, double> known_;  // by what matters most to the upstroke
};

}  // namespace alternans::ionic
