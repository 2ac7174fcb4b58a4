#include "alternans/ionic/geometry/diffusion_stencil.hpp"

#include <cmath>
#include <numbers>

#include "alternans/ionic/geometry/blocks.hpp"

namespace alternans::ionic {
namespace {

/// The part of its voltage that a cell hands to the cell at `distance`, where r = D step / dx^2. It
/// is the Fourier coefficient of exp(-r s), where -s is the Laplacian's symbol.
double fraction_handed(int distance, double r, Laplacian laplacian) {
  constexpr int angles = 64;  // the midpoint rule converges geometrically on a periodic function
  double sum = 0;
  for (int k = 0; k < angles; ++k) {
    const double angle = std::numbers::pi * (k + 0.5) / angles;
    const double s = 2 - 2 * std::cos(angle);
    const double symbol = laplacian == Laplacian::three_point ? s : s + s * s / 12;
    sum += std::cos(distance * angle) * std::expm1(-r * symbol);
  }
  return sum / angles;
}

}  // namespace

// The variance of the tail that is cut off goes to the nearest neighbours.
std::vector<float> diffusion_stencil(double coupling, double step, Laplacian laplacian) {
  const double r = coupling * step;
  const double tail = laplacian == Laplacian::three_point ? 0.02 * step * step : 0.005;
  std::vector<double> fractions = {0};
  double variance = 0;
  for (int k = 1; k < block_cells && std::abs(r - variance) > r * tail; ++k) {
    fractions.push_back(fraction_handed(k, r, laplacian));
    variance += k * k * fractions.back();
  }
  if (fractions.size() > 1) fractions[1] += r - variance;

  std::vector<float> stencil(fractions.size());
  double total = 0;
  for (std::size_t k = 1; k < fractions.size(); ++k) {
    stencil[k] = static_cast<float>(fractions[k] / step);
    total += stencil[k];
  }
  stencil[0] = static_cast<float>(-2 * total);
  return stencil;
}

// Each weight is the mean of its point's Lagrange polynomial under the normal distribution.
std::vector<float> heat_kernel(double variance, int reach) {
  std::vector<float> weights(reach + 1);
  weights[0] = 1;
  for (int point = 1; point <= reach; ++point) {
    std::vector<double> polynomial = {1};
    for (int other = -reach; other <= reach; ++other) {
      if (other == point) continue;
      polynomial.push_back(0);
      for (std::size_t power = polynomial.size(); power-- > 0;) {
        const double lower = power > 0 ? polynomial[power - 1] : 0;
        polynomial[power] = (lower - other * polynomial[power]) / (point - other);
      }
    }
    double mean = 0;
    double moment = 1;
    for (int power = 0; power <= 2 * reach; power += 2) {
      mean += polynomial[power] * moment;
      moment *= variance * (power + 1);
    }
    // Whole multiples of this sum to exactly 1, so that no charge is lost.
    constexpr double unit = 0x1p-24;
    weights[point] = static_cast<float>(std::round(mean / unit) * unit);
    weights[0] -= 2 * weights[point];
  }
  return weights;
}

float flow_back_across(std::span<const float> stencil, const float* voltage) {
  float weight = 0;
  float flow = 0;
  for (std::ptrdiff_t k = std::ssize(stencil) - 1; k > 0; --k) {
    weight += stencil[k];
    flow += weight * (voltage[k - 1] - voltage[-k]);
  }
  return flow;
}

}  // namespace alternans::ionic
