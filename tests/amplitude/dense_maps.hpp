#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "alternans/model/settings.hpp"

namespace alternans::reference {

/// The maps as the paper computes them: two dense matrices of trapezoidal weights.
class DenseMaps {
 public:
  explicit DenseMaps(ModelSettings settings)
      : settings_(std::move(settings)), n_(settings_.grid.points), cv_(n_ * n_), green_(n_ * n_) {
    const Grid& grid = settings_.grid;
    const double lambda = settings_.parameters.at("lambda");
    const std::vector<double> images = sum_over_images();
    const std::int64_t period = std::ssize(images);
    for (std::int64_t i = 0; i < n_; ++i) {
      for (std::int64_t j = 0; j < n_; ++j) {
        green_[i * n_ + j] =
            (j == 0 || j == n_ - 1 ? 0.5 : 1) * grid.dx *
            (images[(period + j - i) % period] + images[(period - j - i) % period]);
        if (i == 0 || j > i) continue;
        cv_[i * n_ + j] =
            (j == 0 || j == i ? 0.5 : 1) * grid.dx / lambda * std::exp(grid.x(j - i) / lambda);
      }
    }
  }

  void advance(std::vector<double>& c, std::vector<double>& a) const {
    std::vector<double> source = product(cv_, a);
    const auto r = local("r"), alpha = local("alpha"), beta = local("beta"), gamma = local("gamma");
    const double wait = settings_.parameters.at("control_gain") * a[0];
    const double lambda = settings_.parameters.at("lambda");
    for (std::int64_t i = 0; i < n_; ++i) {
      const double control = wait != 0 ? wait * std::exp(-settings_.grid.x(i) / lambda) : 0;
      const double d = source[i] - a[i] + control;
      c[i] = -r[i] * c[i] + c[i] * c[i] * c[i] + alpha[i] * d;
      source[i] = beta[i] * d + gamma[i] * c[i];
    }
    a = product(green_, source);
  }

 private:
  /// G at each distance below twice the length, plus its copies at all multiples of that.
  std::vector<double> sum_over_images() const {
    const double xi = settings_.parameters.at("xi"), w = settings_.parameters.at("w");
    const std::int64_t period = 2 * (n_ - 1);
    const auto reach = static_cast<std::int64_t>(12 * xi / settings_.grid.dx);
    std::vector<double> images(period);
    for (std::int64_t k = -reach; k <= reach; ++k) {
      const double s = settings_.grid.x(k);
      images[(k % period + period) % period] +=
          std::exp(-s * s / (2 * xi * xi)) / std::sqrt(2 * std::numbers::pi * xi * xi) *
          (1 + w * s / (2 * xi * xi) * (1 - s * s / (xi * xi)));
    }
    return images;
  }

  std::vector<double> local(const std::string& name) const {
    std::vector<double> values(n_, settings_.parameters.at(name));
    if (!settings_.heterogeneity.contains(name)) return values;
    for (std::int64_t i = 0; i < n_; ++i) {
      values[i] = settings_.heterogeneity.at(name)(values[i], i, settings_.grid.position(i));
    }
    return values;
  }

  /// Four rows at a time, so that memory and not the latency of one sum limits the speed.
  std::vector<double> product(const std::vector<double>& matrix,
                              const std::vector<double>& v) const {
    std::vector<double> result(n_);
    for (std::int64_t first = 0; first < n_; first += 4) {
      const auto row = [&](std::int64_t k) { return std::min(first + k, n_ - 1); };
      const double *m0 = &matrix[row(0) * n_], *m1 = &matrix[row(1) * n_];
      const double *m2 = &matrix[row(2) * n_], *m3 = &matrix[row(3) * n_];
      double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
      for (std::int64_t j = 0; j < n_; ++j) {
        s0 += m0[j] * v[j], s1 += m1[j] * v[j], s2 += m2[j] * v[j], s3 += m3[j] * v[j];
      }
      result[row(0)] = s0, result[row(1)] = s1, result[row(2)] = s2, result[row(3)] = s3;
    }
    return result;
  }

  ModelSettings settings_;
  std::int64_t n_;
  std::vector<double> cv_;
  std::vector<double> green_;
};

}  // namespace alternans::reference
