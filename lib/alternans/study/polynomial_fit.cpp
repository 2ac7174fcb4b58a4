#include "alternans/study/polynomial_fit.hpp"

#include <cmath>
#include <numeric>
#include <vector>

#include "alternans/analysis/least_squares.hpp"
#include "alternans/model/settings.hpp"

namespace alternans::study {
namespace {

/// Of `y` on these `powers` of `x`.
analysis::LeastSquares::Fit regress(std::span<const double> x, std::span<const double> y,
                                    const std::vector<int>& powers) {
  analysis::LeastSquares squares(powers.size());
  std::vector<double> terms(powers.size());
  for (std::size_t row = 0; row < x.size(); ++row) {
    for (std::size_t k = 0; k < terms.size(); ++k) terms[k] = std::pow(x[row], powers[k]);
    squares.add(terms, y[row]);
  }
  return squares.solve();
}

}  // namespace

// The slope's variance is that of the residuals, over the part of x that the other powers leave
// unexplained.
PolynomialFit fit_polynomial(std::span<const double> x, std::span<const double> y, int degree) {
  std::vector<int> powers(degree + 1);
  std::iota(powers.begin(), powers.end(), 0);
  const auto fit = regress(x, y, powers);
  std::erase(powers, 1);
  const double unexplained = regress(x, x, powers).squared_residual;
  const auto freedom = static_cast<double>(std::ssize(x) - degree - 1);
  return {fit.coefficients[0], fit.coefficients[1],
          freedom > 0 ? std::sqrt(fit.squared_residual / freedom / unexplained) : undefined};
}

}  // namespace alternans::study
