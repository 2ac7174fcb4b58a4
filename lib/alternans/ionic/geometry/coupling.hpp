#pragma once

#include <array>

#include "alternans/model/settings.hpp"

namespace alternans::ionic {

/// [1/ms] The rates of diffusion on a grid, from which the steps are chosen. They are 0 in a single
/// cell.
struct Coupling {
  double strongest = 0;      // D / dx^2, in the direction in which that is largest
  double weakest = 0;        // and in which it is least
  double fastest_decay = 0;  // of any pattern of voltages

  /// Of a cable.
  Coupling(double rate = 0) : strongest(rate), weakest(rate), fastest_decay(4 * rate) {}
};

/// [1/ms] The weights of a point's neighbours in a sheet. Opposite ones have the same.
struct NinePoints {
  float along_x = 0;
  float along_y = 0;
  float rising = 0;   // at (dx, dx)
  float falling = 0;  // at (dx, -dx)
};

/// [cm^2/ms] The least coefficient in any direction, and the largest.
std::array<double, 2> extreme_diffusion(const Parameters& parameters);
Coupling coupling_on(const Grid& grid, const Parameters& parameters);
NinePoints nine_points(double dx, const Parameters& parameters);

}  // namespace alternans::ionic
