#include "alternans/ionic/geometry/coupling.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace alternans::ionic {
namespace {

double diffusion_across(const Parameters& parameters) {
  return parameters.at(parameters.contains("diffusion_across") ? "diffusion_across" : "diffusion");
}

}  // namespace

std::array<double, 2> extreme_diffusion(const Parameters& parameters) {
  const double along = parameters.at("diffusion");
  const double across = diffusion_across(parameters);
  return {std::min(along, across), std::max(along, across)};
}

// No pattern on a sheet decays faster than the fastest on one of its squares.
Coupling coupling_on(const Grid& grid, const Parameters& parameters) {
  const double area = grid.dx * grid.dx;
  if (grid.is_cable()) return grid.points > 1 ? parameters.at("diffusion") / area : 0;
  const auto [least, largest] = extreme_diffusion(parameters);
  const NinePoints weights = nine_points(grid.dx, parameters);
  Coupling coupling(largest / area);
  coupling.weakest = least / area;
  coupling.fastest_decay =
      std::max(coupling.fastest_decay, 4.0 * (weights.along_x + weights.along_y));
  return coupling;
}

// With central differences, the term is
//     Dxx V_xx + Dyy V_yy + 2 Dxy V_xy + k dx^2 V_xxyy
// Whatever k is, a wave along an axis sees the cable's three points. k = (Dxx + Dyy) / 12 makes the
// leading error of isotropic tissue the same in all directions. It is moved only to keep weights
// from being negative, which would push the cells beside a sharp front below their rest.
NinePoints nine_points(double dx, const Parameters& parameters) {
  const double across = diffusion_across(parameters) / (dx * dx);
  const double excess = parameters.at("diffusion") / (dx * dx) - across;
  const double angle =
      std::fmod(value_or_zero(parameters, "fibre_angle"), 180) * std::numbers::pi / 180;
  const double xx = across + excess * std::cos(angle) * std::cos(angle);
  const double yy = across + excess * std::sin(angle) * std::sin(angle);
  const double xy = excess * std::sin(angle) * std::cos(angle);
  const double k = std::min(std::max((xx + yy) / 12, std::abs(xy) / 2), std::min(xx, yy) / 2);

  // Sums of whole multiples of this are exact, so that no charge is lost.
  const double unit = std::ldexp(1.0, std::ilogb(xx + yy) - 20);
  const auto rounded = [&](double weight) {
    return static_cast<float>(std::round(weight / unit) * unit);
  };
  const float rising = rounded(k + xy / 2);
  const float falling = rounded(k - xy / 2);
  return {rounded(xx) - rising - falling, rounded(yy) - rising - falling, rising, falling};
}

}  // namespace alternans::ionic
