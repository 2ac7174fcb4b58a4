#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/geometry.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::ionic {

/// The diffusion of calcium between neighbouring cells, which is slow and the same in every
/// direction. Making and using one is collective.
class CalciumDiffusion {
 public:
  /// `geometry` must outlive it.
  explicit CalciumDiffusion(const Geometry& geometry);

  /// Of a value for each of the rank's cells. `spread` [cm^2] is the coefficient times the time.
  void apply(std::span<double> calcium, double spread);

 private:
  const Geometry& geometry_;
  int sides_ = 0;                         // of a cell
  std::vector<std::int64_t> neighbours_;  // of each point of the domain, as places in `values_`
  std::vector<double> values_;            // those of the domain, and then copies of other ranks'
  std::optional<Halo<double>> halo_;
};

}  // namespace alternans::ionic
