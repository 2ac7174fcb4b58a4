#pragma once

#include <span>

namespace alternans::study {

/// A fitted polynomial at x = 0.
struct PolynomialFit {
  double value = 0;
  double slope = 0;
  double slope_error = 0;  // the standard error; NaN unless there are more points than terms
};

/// Least squares. It needs more different values of x than `degree`.
PolynomialFit fit_polynomial(std::span<const double> x, std::span<const double> y, int degree);

}  // namespace alternans::study
