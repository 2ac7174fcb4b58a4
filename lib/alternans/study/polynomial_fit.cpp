#include "alternans/study/polynomial_fit.hpp"

#include <petscmat.h>

#include <cmath>
#include <numeric>
#include <vector>

#include "alternans/model/settings.hpp"
#include "alternans/parallel/petsc_object.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans::study {
namespace {

struct Regression {
  std::vector<double> coefficients;
  double squared_residual = 0;
};

/// Of `y` on these `powers` of `x`, by LAPACK's QR factorisation, which PETSc calls.
Regression regress(std::span<const double> x, std::span<const double> y,
                   const std::vector<int>& powers) {
  std::vector<double> columns;
  for (const int power : powers) {
    for (const double value : x) columns.push_back(std::pow(value, power));
  }
  Regression fit{std::vector<double>(powers.size())};
  const auto rows = static_cast<PetscInt>(x.size());
  const auto terms = static_cast<PetscInt>(powers.size());
  const auto view = [](const double* values, PetscInt count) {
    Vec vector = nullptr;
    petsc_call(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, count, values, &vector));
    return PetscOwner<Vec, VecDestroy>(vector);
  };
  Mat matrix = nullptr;
  petsc_call(MatCreateSeqDense(PETSC_COMM_SELF, rows, terms, columns.data(), &matrix));
  const PetscOwner<Mat, MatDestroy> owner(matrix);
  petsc_call(MatQRFactor(matrix, nullptr, nullptr));
  petsc_call(
      MatSolve(matrix, view(y.data(), rows).get(), view(fit.coefficients.data(), terms).get()));
  for (std::size_t row = 0; row < x.size(); ++row) {
    double residual = y[row];
    for (std::size_t term = 0; term < powers.size(); ++term)
      residual -= fit.coefficients[term] * std::pow(x[row], powers[term]);
    fit.squared_residual += residual * residual;
  }
  return fit;
}

}  // namespace

// The slope's variance is that of the residuals, over the part of x that the other powers leave
// unexplained.
PolynomialFit fit_polynomial(std::span<const double> x, std::span<const double> y, int degree) {
  std::vector<int> powers(degree + 1);
  std::iota(powers.begin(), powers.end(), 0);
  const Regression fit = regress(x, y, powers);
  std::erase(powers, 1);
  const double unexplained = regress(x, x, powers).squared_residual;
  const auto freedom = static_cast<double>(std::ssize(x) - degree - 1);
  return {fit.coefficients[0], fit.coefficients[1],
          freedom > 0 ? std::sqrt(fit.squared_residual / freedom / unexplained) : undefined};
}

}  // namespace alternans::study
