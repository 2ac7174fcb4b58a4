#include "alternans/ionic/geometry/diffusion_stencil.hpp"

#include <cmath>

#include "alternans/ionic/geometry/blocks.hpp"

namespace alternans::ionic {

// A cell hands exp(-2 r) I_k(2 r) of its voltage to the cell at distance k, where r = D step / dx^2
// and I_k is the modified Bessel function. The variance of the tail that is cut off goes to the
// nearest neighbours.
std::vector<float> diffusion_stencil(double coupling, double step) {
  const double r = coupling * step;
  std::vector<double> fractions = {0};
  double variance = 0;
  for (int k = 1; k < block_cells && variance < r * (1 - 0.02 * step * step); ++k) {
    double term = std::exp(-2 * r) * std::pow(r, k) / std::tgamma(k + 1);
    double fraction = 0;
    for (int m = 1; m < 40; ++m) {
      fraction += term;
      term *= r * r / (m * (m + k));
    }
    fractions.push_back(fraction);
    variance += k * k * fraction;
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
