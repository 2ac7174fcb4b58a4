#pragma once

#include <vector>

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

/// The box of a grid's tiles.
Box tiles_of(const Grid& grid);

/// What is known of the waves beforehand. It changes no result.
struct ExpectedWaves {
  Region paced = {};           // where they start
  Parameters parameters = {};  // of the diffusion
  bool may_reenter = false;    // or come from elsewhere too
  bool has_band = false;       // of fine points

  static ExpectedWaves of(const ModelSettings& settings);
};

/// The rank of each tile in one layer, which also has the tiles above it. Each rank gets an equal
/// stretch of every front that leaves the paced region.
std::vector<int> deal_tiles(const Grid& grid, int ranks, const ExpectedWaves& waves);

}  // namespace alternans::ionic
