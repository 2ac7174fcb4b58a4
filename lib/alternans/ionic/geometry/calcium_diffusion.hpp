#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/geometry.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::ionic {

/// The diffusion of calcium between neighbouring cells, which is slow and the same in every
/// direction. Free and bound calcium move together, so that their total is kept. Making and using
/// one is collective.
class CalciumDiffusion {
 public:
  /// `geometry` must outlive it.
  explicit CalciumDiffusion(const Geometry& geometry);

  /// Gives the slope of the total calcium against the free calcium, at each value of that.
  using Buffers = std::function<std::vector<double>(const std::vector<double>&)>;
  /// Of the free calcium in each of the rank's cells, and of any tangent.
  /// `spread` [cm^2] is the coefficient times the time.
  void apply(std::span<double> calcium, std::optional<std::span<double>> tangent, double spread,
             const Buffers& buffers);

 private:
  /// With those that other ranks have after this rank's own.
  std::vector<double> with_neighbours(std::vector<double> values);
  /// The total calcium that each point gains, for a coupling of 1.
  std::vector<double> gains(const std::vector<double>& calcium, const std::vector<double>& slopes);

  const Geometry& geometry_;
  int sides_ = 0;                         // of a cell
  std::vector<std::int64_t> neighbours_;  // of each point of the domain, as places
  std::int64_t places_ = 0;  // the points of the domain, and then copies of other ranks'
  std::optional<Halo<double>> halo_;
};

}  // namespace alternans::ionic
