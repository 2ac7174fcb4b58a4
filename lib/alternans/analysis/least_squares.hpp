#pragma once

#include <span>
#include <vector>

namespace alternans::analysis {

/// Linear least squares, on one rank.
class LeastSquares {
 public:
  explicit LeastSquares(std::size_t terms) : columns_(terms) {}

  /// Asks that the sum of these terms, each times its coefficient, is `value`.
  void add(std::span<const double> terms, double value, double weight = 1);
  /// Asks that the sum of the coefficients, each times its factor, is 0. With a `strength` of 1
  /// that counts as much as the data so far of the first term that it holds.
  void penalise(std::span<const double> factors, double strength);

  struct Fit {
    std::vector<double> coefficients;
    double squared_residual = 0;
    double relative_residual = 0;  // its root, over that of the values
  };
  /// It needs at least as many rows as terms.
  Fit solve() const;

 private:
  std::vector<std::vector<double>> columns_;
  std::vector<double> values_;
};

}  // namespace alternans::analysis
