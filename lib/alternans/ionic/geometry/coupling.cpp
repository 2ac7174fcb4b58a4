#include "alternans/ionic/geometry/coupling.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

// These are finite volumes. Each cube of the grid carries current along its sides and the diagonals
// of its faces, so none leaves the tissue, whatever the fibres' angle. With central differences,
// the cubes give the term
//     sum of D_ab V_ab  +  sum over the planes ab of k_ab dx^2 V_aabb
// Whatever k is, a wave along an axis sees the cable's three points. k = (D_aa + D_bb) / 12 makes
// the leading error of isotropic tissue the same in all directions. It is moved only to keep
// weights from being negative, which would push the cells beside a sharp front below their rest.
namespace alternans::ionic {
namespace {

/// Only a sheet or a slab has those of the fibres.
double value_or(const Parameters& parameters, const std::string& name, double otherwise) {
  const auto found = parameters.find(name);
  return found == parameters.end() ? otherwise : found->second;
}

double diffusion_across(const Parameters& parameters) {
  return value_or(parameters, "diffusion_across", parameters.at("diffusion"));
}

std::int64_t layers_of_cubes(const Grid& grid) {
  return std::max<std::int64_t>(grid.layers - 1, 1);
}

/// Of the middle of a layer of cubes, from 0 to 1.
double depth_of(std::int64_t layer, const Grid& grid) {
  return (static_cast<double>(layer) + 0.5) / static_cast<double>(layers_of_cubes(grid));
}

Tensor of_fibres(double depth, const Grid& grid, const Parameters& parameters) {
  const double degrees = value_or(parameters, "fibre_angle", 0) +
                         (grid.layers > 1 ? depth * value_or(parameters, "fibre_rotation", 0) : 0);
  const double angle = std::fmod(degrees, 180) * std::numbers::pi / 180;
  const Place fibre = {std::cos(angle), std::sin(angle), 0};
  const double across = diffusion_across(parameters);
  Tensor d = {};
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) {
      d[a][b] = (a == b ? across : 0) + (parameters.at("diffusion") - across) * fibre[a] * fibre[b];
    }
  }
  return d;
}

/// Where the tissue is one point wide, the gradient across it is whatever stops the current.
Tensor along_tissue(Tensor d, const Grid& grid) {
  for (int thin = 0; thin < 3; ++thin) {
    if (grid.shape()[thin] > 1) continue;
    const std::array<double, 3> mixed = d[thin];
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b < 3; ++b) {
        d[a][b] = a == thin || b == thin ? 0 : d[a][b] - mixed[a] * mixed[b] / mixed[thin];
      }
    }
  }
  return d;
}

/// The k of each plane. The plane of the fibres chooses first, so a slab's is that of a sheet.
Tensor diagonal_weights(const Tensor& d) {
  Tensor k = {};
  k[0][1] = k[1][0] = std::min(std::max((d[0][0] + d[1][1]) / 12, std::abs(d[0][1]) / 2),
                               std::min(d[0][0], d[1][1]) / 2);
  for (const int a : {0, 1}) {
    k[a][2] = k[2][a] = std::min({(d[a][a] + d[2][2]) / 12, d[a][a] / 2 - k[0][1], d[2][2] / 4});
  }
  return k;
}

}  // namespace

std::array<double, 2> extreme_diffusion(const Parameters& parameters) {
  const double along = parameters.at("diffusion");
  const double across = diffusion_across(parameters);
  return {std::min(along, across), std::max(along, across)};
}

bool fibres_rotate(const Grid& grid, const Parameters& parameters) {
  return grid.layers > 1 && value_or(parameters, "fibre_rotation", 0) != 0 &&
         diffusion_across(parameters) != parameters.at("diffusion");
}

Tensor tensor_at(double depth, const Grid& grid, const Parameters& parameters) {
  return along_tissue(of_fibres(depth, grid, parameters), grid);
}

Tensor mean_tensor(const Grid& grid, const Parameters& parameters) {
  Tensor mean = {};
  const std::int64_t layers = layers_of_cubes(grid);
  for (std::int64_t layer = 0; layer < layers; ++layer) {
    const Tensor d = of_fibres(depth_of(layer, grid), grid, parameters);
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b < 3; ++b) mean[a][b] += d[a][b] / static_cast<double>(layers);
    }
  }
  return mean;
}

Coupling coupling_on(const Grid& grid, const Parameters& parameters) {
  const double area = grid.dx * grid.dx;
  if (!grid.is_coupled()) return 0;
  if (grid.is_cable()) return parameters.at("diffusion") / area;
  const auto [least, largest] = extreme_diffusion(parameters);
  Coupling coupling(largest / area);
  coupling.weakest = least / area;
  coupling.fastest_decay = StencilWeights(grid, parameters).fastest_decay();
  coupling.along = {};
  constexpr int depths = 64;
  for (int k = 0; k <= (fibres_rotate(grid, parameters) ? depths : 0); ++k) {
    const Tensor d = tensor_at(1.0 * k / depths, grid, parameters);
    for (int a = 0; a < 3; ++a) {
      const int b = 1 - a % 2;  // the fibres lie in the layers
      const double sharpest = d[a][a] - (d[a][b] != 0 ? d[a][b] * d[a][b] / d[b][b] : 0);
      coupling.along[a] = std::max(coupling.along[a], d[a][a] / area);
      coupling.sharpest[a] = std::min(k > 0 ? coupling.sharpest[a] : infinity, sharpest / area);
    }
  }
  return coupling;
}

StencilWeights::StencilWeights(const Grid& grid, const Parameters& parameters) : grid_(grid) {
  const double area = grid.dx * grid.dx;
  const double largest = extreme_diffusion(parameters)[1];
  // Sums of whole multiples of this are exact, so that no charge is lost.
  const double unit = std::ldexp(1.0, std::ilogb(largest / area) - 20);
  const auto rounded = [&](double weight) { return std::trunc(weight / area / unit) * unit; };
  for (std::int64_t layer = 0; layer < layers_of_cubes(grid); ++layer) {
    const Tensor d = tensor_at(depth_of(layer, grid), grid, parameters);
    const Tensor k = diagonal_weights(d);
    // Two cubes share a diagonal, and four a side.
    const auto diagonal = [&](int a, int b, std::int64_t sign) {
      return a == b ? 0 : rounded((k[a][b] + static_cast<double>(sign) * d[a][b] / 2) / 2);
    };
    Place sides;
    for (int a = 0; a < 3; ++a) {
      sides[a] = rounded(d[a][a] / 4);
      for (int b = 0; b < 3; ++b) sides[a] -= (diagonal(a, b, 1) + diagonal(a, b, -1)) / 2;
    }
    std::ranges::transform(directions, cubes_.emplace_back().begin(), [&](const Index& to) {
      const int a = to[0] != 0 ? 0 : to[1] != 0 ? 1 : 2;
      const int b = to[2] != 0 ? 2 : to[1] != 0 ? 1 : 0;
      return static_cast<float>(a == b ? sides[a] : diagonal(a, b, to[a] * to[b]));
    });
    // No pattern decays faster than the fastest on one cube, which alternates along some axes.
    const double in_layer = d[0][0] + d[1][1] - 4 * k[0][1];
    const double through = d[2][2] - 4 * std::min(k[0][2], k[1][2]);
    fastest_decay_ =
        std::max({fastest_decay_, 4 * std::max(largest, in_layer) / area,
                  4 * (largest + through) / area, 16 * (sides[0] + sides[1] + sides[2])});
  }
}

std::array<float, directions.size()> StencilWeights::at(const Index& index) const {
  std::array<float, directions.size()> weights = {};
  if (!grid_.box().holds(index)) return weights;
  // A cube is named by its lowest corner. Along an axis with one point, both sides count.
  Box cubes = {shifted(index, {-1, -1, -1}), shifted(index, {1, 1, 1})};
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t last = grid_.shape()[axis] - 1;
    if (last > 0 && index[axis] == 0) ++cubes.begin[axis];
    if (last > 0 && index[axis] == last) --cubes.end[axis];
  }
  const float volume = static_cast<float>(cubes.size()) / 8;
  cubes.each([&](const Index& cube) {
    const Box corners = Box{cube, shifted(cube, {2, 2, 2})}.within(grid_.box());
    for (std::size_t k = 0; k < directions.size(); ++k) {
      if (!corners.holds(shifted(index, directions[k]))) continue;
      weights[k] += cubes_[std::max<std::int64_t>(cube[2], 0)][k] / volume;
    }
  });
  return weights;
}

}  // namespace alternans::ionic
