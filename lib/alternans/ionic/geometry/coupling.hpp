#pragma once

#include <array>
#include <vector>

#include "alternans/ionic/geometry/stencil.hpp"
#include "alternans/model/settings.hpp"

namespace alternans::ionic {

/// [1/ms] The rates of diffusion on a grid, from which the steps are chosen. They are 0 in a single
/// cell.
struct Coupling {
  double strongest = 0;      // D / dx^2, in the direction in which that is largest
  double weakest = 0;        // and in which it is least
  double fastest_decay = 0;  // of any pattern of voltages
  // For each axis, and 0 where the tissue is one point wide.
  Place along = {};     // the most D / dx^2 that a wave along it sees
  Place sharpest = {};  // that of the thinnest front that it cuts: the least 1 / (D^-1 dx^2)

  /// Whether the fibres may meet the edges across an axis obliquely.
  bool is_oblique(int axis) const { return along[axis] > 1.001 * sharpest[axis]; }

  /// Of a cable.
  Coupling(double rate = 0)
      : strongest(rate), weakest(rate), fastest_decay(4 * rate), along{rate}, sharpest{rate} {}
};

/// [cm^2/ms] The coefficients of diffusion, by axis and axis.
using Tensor = std::array<std::array<double, 3>, 3>;

/// [cm^2/ms] The least coefficient in any direction, and the largest.
std::array<double, 2> extreme_diffusion(const Parameters& parameters);
bool fibres_rotate(const Grid& grid, const Parameters& parameters);
/// At a `depth` from 0 to 1. It has no part across tissue that is one point wide.
Tensor tensor_at(double depth, const Grid& grid, const Parameters& parameters);
/// Over the depth of the tissue.
Tensor mean_tensor(const Grid& grid, const Parameters& parameters);
Coupling coupling_on(const Grid& grid, const Parameters& parameters);

/// The stencil of each point of a sheet or a slab.
class StencilWeights {
 public:
  StencilWeights(const Grid& grid, const Parameters& parameters);

  /// [1/ms] That of its neighbour in each direction. All are 0 beyond the grid.
  std::array<float, directions.size()> at(const Index& index) const;
  /// [1/ms] No pattern of voltages decays faster.
  double fastest_decay() const { return fastest_decay_; }

 private:
  Grid grid_;
  /// What one cube adds to a side or a diagonal in each direction, for each layer of cubes.
  std::vector<std::array<float, directions.size()>> cubes_;
  double fastest_decay_ = 0;
};

}  // namespace alternans::ionic
