#include "alternans/ionic/band/heat_passes.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "alternans/ionic/geometry/diffusion_stencil.hpp"

// On a lattice, any tensor is a sum over a few lines e through its points of w_e e e^T, with no
// negative w (Selling 1874, J. Reine Angew. Math. 77, 143). The heat kernel is then the product of
// one along each of those lines, and so is accurate to a high order at any angle of the fibres.
namespace alternans::ionic {
namespace {

struct Spread {
  Index line;
  double variance;  // [steps along the line, squared]
};

/// Those within a layer, for a `covariance` in points.
std::vector<Spread> spreads_in_layer(const Tensor& covariance) {
  const bool is_swapped = covariance[0][0] < covariance[1][1];
  const double major = std::max(covariance[0][0], covariance[1][1]);
  const double minor = std::min(covariance[0][0], covariance[1][1]);
  const double mixed = std::abs(covariance[0][1]);
  const auto line = [&](std::int64_t along, std::int64_t across) {
    Index steps = is_swapped ? Index{across, along, 0} : Index{along, across, 0};
    if (steps[0] != 0 && covariance[0][1] < 0) steps[1] = -steps[1];
    return steps;
  };
  if (mixed <= minor)
    return {{line(1, 0), major - mixed}, {line(0, 1), minor - mixed}, {line(1, 1), mixed}};
  return {{line(1, 0), major + 2 * minor - 3 * mixed},
          {line(1, 1), 2 * minor - mixed},
          {line(2, 1), mixed - minor}};
}

/// A kernel stays accurate only while it is narrow, so a wide one is taken in several passes.
void add_passes(const Spread& spread, double negligible, std::vector<LineHeat>& passes) {
  if (spread.variance <= negligible) return;
  const int reach = LineHeat::reach_along(spread.line);
  const double count = std::ceil(spread.variance / (reach == LineHeat::reach ? 1.5 : 0.6));
  LineHeat heat{static_cast<int>(std::ranges::find(heat_lines, spread.line) - heat_lines.begin())};
  std::ranges::copy(heat_kernel(spread.variance / count, reach), heat.weights.begin());
  passes.insert(passes.end(), static_cast<std::size_t>(count), heat);
}

constexpr int strip_rows = 8;
using StripMatrix = std::array<std::array<std::complex<double>, strip_rows>, strip_rows>;

StripMatrix product(const StripMatrix& a, const StripMatrix& b) {
  StripMatrix both = {};
  for (int i = 0; i < strip_rows; ++i) {
    for (int k = 0; k < strip_rows; ++k) {
      for (int j = 0; j < strip_rows; ++j) both[i][j] += a[i][k] * b[k][j];
    }
  }
  return both;
}

/// What a pass does to the rows of a strip along an axis, if they go as exp(i wavenumber x).
StripMatrix on_strip(const LineHeat& heat, int axis, double wavenumber) {
  const Index& line = heat_lines[heat.line];
  StripMatrix matrix = {};
  for (int row = 0; row < strip_rows; ++row) {
    matrix[row][row] = 1;
    for (std::int64_t k = -LineHeat::reach; k <= LineHeat::reach; ++k) {
      const std::int64_t other = row + k * line[1 - axis];
      if (other < 0 || other >= strip_rows) continue;
      const double weight = heat.weights[std::abs(k)];
      matrix[row][other] +=
          weight * std::polar(1.0, wavenumber * static_cast<double>(k * line[axis]));
      matrix[row][row] -= weight;
    }
  }
  return matrix;
}

// In a strip, a long wave decays as exp(-variance wavenumber^2 / 2), with the variance that is left
// if no current crosses the strip. What the passes lack of that, times the width, is the same at
// any width, and so belongs to the two edges.
float edge_weight(const std::vector<LineHeat>& passes, const Tensor& covariance, int axis) {
  constexpr double wavenumber = 1e-3;
  constexpr int squarings = 16;
  const int across = 1 - axis;
  if (std::ranges::all_of(passes, [](const LineHeat& heat) { return heat.line < 2; })) return 0;
  StripMatrix steps = on_strip({}, axis, wavenumber);
  for (const LineHeat& heat : passes) steps = product(on_strip(heat, axis, wavenumber), steps);
  for (int k = 0; k < squarings; ++k) steps = product(steps, steps);
  std::complex<double> trace;
  for (int row = 0; row < strip_rows; ++row) trace += steps[row][row];
  const double found =
      -2 * std::ldexp(std::log(std::abs(trace)), -squarings) / (wavenumber * wavenumber);
  const double wanted =
      covariance[axis][axis] - covariance[0][1] * covariance[0][1] / covariance[across][across];
  return static_cast<float>((wanted - found) * strip_rows / 4);
}

}  // namespace

HeatPasses HeatPasses::on(const Grid& grid, const Parameters& diffusion, const Index& parts,
                          double step) {
  HeatPasses passes;
  passes.layers.resize(fibres_rotate(grid, diffusion) ? (grid.layers - 1) * parts[2] : 1);
  std::vector<LineHeat> through;
  std::size_t most = 0;
  float heaviest = 0;
  for (std::size_t layer = 0; layer < passes.layers.size(); ++layer) {
    Tensor covariance =
        tensor_at((static_cast<double>(layer) + 0.5) / static_cast<double>(passes.layers.size()),
                  grid, diffusion);
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b < 3; ++b)
        covariance[a][b] *= 2 * step * static_cast<double>(parts[a] * parts[b]) / grid.dx / grid.dx;
    }
    const double negligible = 1e-6 * (covariance[0][0] + covariance[1][1]);
    for (const Spread& spread : spreads_in_layer(covariance))
      add_passes(spread, negligible, passes.layers[layer]);
    passes.edge_weights.push_back({edge_weight(passes.layers[layer], covariance, 0),
                                   edge_weight(passes.layers[layer], covariance, 1)});
    heaviest = std::max(heaviest, std::ranges::max(passes.edge_weights.back()));
    most = std::max(most, passes.layers[layer].size());
    if (layer == 0) add_passes({{0, 0, 1}, covariance[2][2]}, 0, through);
  }
  for (std::vector<LineHeat>& layer : passes.layers) {
    layer.resize(most);  // with passes that change nothing
    layer.insert(layer.end(), through.begin(), through.end());
  }
  // A pass stays stable if those weights are below a quarter.
  passes.linked_passes = std::min(static_cast<std::ptrdiff_t>(std::ceil(heaviest * 5)),
                                  static_cast<std::ptrdiff_t>(most));
  for (std::array<float, 2>& weights : passes.edge_weights) {
    for (float& weight : weights)
      weight /= static_cast<float>(std::max<std::ptrdiff_t>(passes.linked_passes, 1));
  }
  return passes;
}

}  // namespace alternans::ionic
