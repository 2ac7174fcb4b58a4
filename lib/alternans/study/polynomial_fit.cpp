#include "alternans/study/polynomial_fit.hpp"

#include <cmath>
#include <numeric>
#include <vector>

#include "alternans/model/settings.hpp"

namespace alternans::study {
namespace {

struct Polynomial {
  std::vector<double> at_points;
  double value = 0;  // at x = 0
  double slope = 0;

  double dot(const Polynomial& other) const {
    return std::inner_product(at_points.begin(), at_points.end(), other.at_points.begin(), 0.0);
  }
  /// Removes its part along `other`.
  void reject(const Polynomial& other) {
    const double coefficient = dot(other) / other.dot(other);
    for (std::size_t i = 0; i < at_points.size(); ++i)
      at_points[i] -= coefficient * other.at_points[i];
    value -= coefficient * other.value;
    slope -= coefficient * other.slope;
  }
  Polynomial times_x(std::span<const double> x) const {
    Polynomial product{at_points, 0, value};
    for (std::size_t i = 0; i < x.size(); ++i) product.at_points[i] *= x[i];
    return product;
  }
};

}  // namespace

// Least squares in polynomials that are orthogonal over the points, whose coefficients are
// independent (Forsythe 1957, J. Soc. Ind. Appl. Math. 5, 74). The modified Gram-Schmidt process
// makes them.
Tangent fit_tangent(std::span<const double> x, std::span<const double> y, int degree) {
  std::vector<Polynomial> basis = {{std::vector(x.size(), 1.0), 1, 0}};
  while (std::ssize(basis) <= degree) {
    Polynomial next = basis.back().times_x(x);
    for (const Polynomial& lower : basis) next.reject(lower);
    basis.push_back(std::move(next));
  }
  Polynomial residual{{y.begin(), y.end()}};
  double leverage = 0;
  for (const Polynomial& term : basis) {
    residual.reject(term);
    leverage += term.slope * term.slope / term.dot(term);
  }
  const auto freedom = static_cast<double>(std::ssize(x) - std::ssize(basis));
  return {-residual.value, -residual.slope,
          freedom > 0 ? std::sqrt(leverage * residual.dot(residual) / freedom) : undefined};
}

}  // namespace alternans::study
