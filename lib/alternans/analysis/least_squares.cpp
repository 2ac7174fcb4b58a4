#include "alternans/analysis/least_squares.hpp"

#include <petscmat.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "alternans/parallel/petsc_object.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans::analysis {
namespace {

double norm_of(const std::vector<double>& values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
}

PetscOwner<Vec, VecDestroy> view_of(const std::vector<double>& values) {
  Vec vector = nullptr;
  petsc_call(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(values.size()),
                                   values.data(), &vector));
  return PetscOwner<Vec, VecDestroy>(vector);
}

}  // namespace

void LeastSquares::add(std::span<const double> terms, double value, double weight) {
  for (std::size_t k = 0; k < columns_.size(); ++k) columns_[k].push_back(weight * terms[k]);
  values_.push_back(weight * value);
}

void LeastSquares::penalise(std::span<const double> factors, double strength) {
  const auto first = std::ranges::find_if(factors, [](double factor) { return factor != 0; });
  const double size = norm_of(columns_.at(first - factors.begin()));
  add(factors, 0, size > 0 ? strength * size : 1);
}

// By LAPACK's QR factorisation, which PETSc calls.
LeastSquares::Fit LeastSquares::solve() const {
  std::vector<double> entries;
  for (const std::vector<double>& column : columns_)
    entries.insert(entries.end(), column.begin(), column.end());
  Mat matrix = nullptr;
  petsc_call(MatCreateSeqDense(PETSC_COMM_SELF, static_cast<PetscInt>(values_.size()),
                               static_cast<PetscInt>(columns_.size()), entries.data(), &matrix));
  const PetscOwner<Mat, MatDestroy> owner(matrix);
  Fit fit{std::vector<double>(columns_.size())};
  petsc_call(MatQRFactor(matrix, nullptr, nullptr));
  petsc_call(MatSolve(matrix, view_of(values_).get(), view_of(fit.coefficients).get()));
  for (std::size_t row = 0; row < values_.size(); ++row) {
    double residual = values_[row];
    for (std::size_t k = 0; k < columns_.size(); ++k)
      residual -= fit.coefficients[k] * columns_[k][row];
    fit.squared_residual += residual * residual;
  }
  if (fit.squared_residual > 0)
    fit.relative_residual = std::sqrt(fit.squared_residual) / norm_of(values_);
  return fit;
}

}  // namespace alternans::analysis
