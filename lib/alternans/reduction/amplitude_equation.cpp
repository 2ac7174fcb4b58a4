#include "alternans/reduction/amplitude_equation.hpp"

#include <cmath>
#include <complex>

namespace alternans::reduction {
namespace {

using Complex = std::complex<double>;

/// The matrix that takes (c, a) through a beat, if they go as exp(i k x). The integral of their
/// share in CV restitution is `reach` times that share.
struct WaveMatrix {
  Complex cc, ca, ac, aa;

  WaveMatrix(const amplitude::CellResponse& response, const std::vector<double>& widths, double k,
             double reach) {
    const auto at_k = [&](const amplitude::MixedKernel& kernel) {
      return std::conj(kernel.on(widths).transform(k));
    };
    const double d_per_a = reach * (response.cv_di + response.cv_apd) - 1;
    const double d_per_c = reach * response.cv_calcium;
    cc = at_k(response.feedback_kernel) - response.r + response.alpha * d_per_c;
    ca = response.alpha * d_per_a + response.calcium_apd;
    ac = at_k(response.calcium_kernel) * cc + at_k(response.di_kernel) * d_per_c;
    aa = at_k(response.calcium_kernel) * ca + at_k(response.di_kernel) * d_per_a -
         response.apd_memory;
  }

  /// The one that is nearer to alternans.
  Complex multiplier() const {
    const Complex mean = (cc + aa) / 2.0;
    return mean - std::sqrt(mean * mean - cc * aa + ca * ac);
  }
  double c_per_a() const {
    const Complex m = multiplier();
    return (std::abs(m - cc) > std::abs(m - aa) ? ca / (m - cc) : (m - aa) / ac).real();
  }
};

}  // namespace

AmplitudeEquation amplitude_equation(const amplitude::CellResponse& response,
                                     const std::vector<double>& widths) {
  const auto growth = [&](double k, double reach) {
    return std::log(-WaveMatrix(response, widths, k, reach).multiplier());
  };
  const double small = 1e-3;
  const double k = small / widths.back(), reach = small * widths.back();
  const double sigma = growth(0, 0).real();

  // Each saturation takes its part from the mode, as the left eigenvector (c_weight, 1) weighs it.
  const WaveMatrix uniform(response, widths, 0, 0);
  const double c = uniform.c_per_a();
  const double c_weight = (uniform.ac / (uniform.multiplier() - uniform.cc)).real();
  const double lost_by_c = response.c_saturation.cubic() * c * c * c;
  const double lost = (c_weight + response.gamma()) * lost_by_c + response.a_saturation.cubic() -
                      response.gamma() * response.gamma_cubic * c * c * c;
  return {.sigma = sigma,
          .chi = lost / (c_weight * c + 1),
          .xi = std::sqrt(sigma - growth(k, 0).real()) / k,
          .w = -growth(k, 0).imag() / k,
          .lambda = reach / (sigma - growth(0, reach).real())};
}

double calcium_per_apd(const amplitude::CellResponse& response, const std::vector<double>& widths) {
  return WaveMatrix(response, widths, 0, 0).c_per_a();
}

}  // namespace alternans::reduction
