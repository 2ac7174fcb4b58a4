#pragma once

#include <cstdint>
#include <vector>

#include "alternans/ionic/band/band_tiles.hpp"
#include "alternans/ionic/band/heat_passes.hpp"

namespace alternans::ionic {

/// The current along the tissue's edges that HeatPasses::edge_weights stand for.
class EdgeLinks {
 public:
  /// Finds those of this rank's points.
  void list(const BandTiles& band, const Tiling& tiling, const FineLattice& lattice,
            const HeatPasses& passes);
  /// Adds to the result of a pass what flows by the voltages that went `in`.
  void add_flow(const float* in, float* out) const {
    for (const auto& [point, other, weight] : links_)
      out[point] += weight * (in[other] - in[point]);
  }

 private:
  struct Link {
    std::int32_t point;
    std::int32_t other;
    float weight;
  };

  void link(const BandTiles& band, std::int32_t place, int lane, int axis, float weight);

  std::vector<Link> links_;
};

}  // namespace alternans::ionic
