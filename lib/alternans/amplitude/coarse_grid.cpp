#include "alternans/amplitude/coarse_grid.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "alternans/amplitude/kernels.hpp"

namespace alternans::amplitude {
namespace {

using std::numbers::pi;

double narrowest(const GreensFunction& g) {
  return std::ranges::min(g.terms, {}, &GreensFunction::Term::xi).xi;
}

/// The Fourier transform of G at k = kappa / xi, where xi is that of its narrowest term.
std::complex<double> transform(const GreensFunction& g, double kappa) {
  std::complex<double> sum = 0;
  for (const auto& [xi, weight, moment] : g.terms) {
    const double own = kappa * (xi / narrowest(g));
    sum +=
        std::exp(-own * own / 2) *
        std::complex<double>(weight, moment / (2 * xi) * own * (g.is_skewed ? 2 - own * own : 2));
  }
  return sum;
}

/// The Fourier transform of K.
std::complex<double> transform(const CoarseGrid& grid, const GreensFunction& g, double kappa) {
  if (grid.stride == 1 || kappa == 0) return transform(g, kappa);
  const double phase = kappa / narrowest(g) * grid.spacing() / 2;
  return transform(g, kappa) * std::pow(phase / std::sin(phase), 2 * grid.order);
}

/// The distance past which K is left out. Each spline takes order / 12 spacings squared
/// from the variance.
double radius(const CoarseGrid& grid, const GreensFunction& g) {
  const double removed = grid.stride == 1 ? 0 : static_cast<double>(grid.order) / 6;
  const double xi = std::ranges::max(g.terms, {}, &GreensFunction::Term::xi).xi;
  return g.precision.widths * std::sqrt(xi * xi - removed * std::pow(grid.spacing(), 2));
}

/// A spline passes a wave k together with a false one at 2 pi / spacing - k, weaker by their ratio
/// to the power of its order.
bool is_accurate(const CoarseGrid& grid, const GreensFunction& g) {
  const auto [widths, highest_wavenumber, alias_tolerance] = g.precision;
  const double sampling = 2 * pi * narrowest(g) / grid.spacing();
  if (sampling < 1.5 * highest_wavenumber) return false;
  if (std::abs(transform(grid, g, highest_wavenumber)) > alias_tolerance / 200) return false;
  for (int sample = 1; sample < 2 * highest_wavenumber; ++sample) {
    const double kappa = sample / 2.0;
    const double alias = std::pow(kappa / (sampling - kappa), grid.order);
    if (std::abs(transform(g, kappa)) * alias > alias_tolerance) return false;
  }
  return true;
}

/// In operations on whole vectors, for each point. Loads that straddle cache lines count double.
double cost(const CoarseGrid& grid, const GreensFunction& g) {
  constexpr double lanes = kernels::most_lanes;
  constexpr double sum_of_lanes = 6;
  const auto stride = static_cast<double>(grid.stride), order = static_cast<double>(grid.order);
  const auto knots = static_cast<double>(grid.knots());
  const double reach = std::min(knots, radius(grid, g) / grid.spacing());
  const double on_knots = 2 * (2 * reach * knots + 2 * std::pow(reach + order, 2)) / lanes;
  const double straddling = grid.stride % kernels::most_lanes == 0 ? 1 : 2;
  const double to_knots = straddling * order * stride / lanes + sum_of_lanes;
  const double from_knots = order * std::ceil(stride / lanes);
  const double transfers = grid.stride == 1 ? 0 : knots * (to_knots + from_knots);
  return (on_knots + transfers) / static_cast<double>(grid.fine.points);
}

}  // namespace

std::complex<double> GreensFunction::transform(double k) const {
  return amplitude::transform(*this, k * narrowest(*this));
}

std::int64_t CoarseGrid::longest_stride(const Grid& fine) {
  return std::clamp<std::int64_t>(fine.points / 32, 1, 256);
}

CoarseGrid CoarseGrid::choose(const Grid& fine, const GreensFunction& kernel) {
  CoarseGrid best{fine};
  for (const std::int64_t stride : {2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256}) {
    if (stride > longest_stride(fine)) break;
    for (std::int64_t order = 4; order <= highest_order; order += 2) {
      const CoarseGrid candidate{fine, stride, order};
      if (!is_accurate(candidate, kernel)) continue;
      if (cost(candidate, kernel) < cost(best, kernel)) best = candidate;
      break;
    }
  }
  return best;
}

// The Cox-de Boor recurrence (de Boor 1972, J. Approx. Theory 6, 50):
// B_p(t) = [t B_{p-1}(t) + (p - t) B_{p-1}(t - 1)] / (p - 1).
std::vector<double> CoarseGrid::window() const {
  std::vector<double> spline(order * stride);
  std::fill_n(spline.begin(), stride, 1.0);
  for (std::int64_t p = 2; p <= order; ++p) {
    for (std::int64_t i = p * stride - 1; i >= 0; --i) {
      const double earlier = i >= stride ? spline[i - stride] : 0;
      spline[i] =
          (static_cast<double>(i) * spline[i] + static_cast<double>(p * stride - i) * earlier) /
          static_cast<double>((p - 1) * stride);
    }
  }
  return spline;
}

// On a long cable the copies do not overlap, and any period that holds one of them will do.
CoarseKernel::CoarseKernel(const CoarseGrid& grid, const GreensFunction& kernel)
    : fine_(grid.fine),
      reach_(static_cast<std::int64_t>(
          std::min(static_cast<double>(grid.knots()), radius(grid, kernel) / grid.spacing()))),
      period_(2 * std::min(fine_.length(), radius(grid, kernel))) {
  const double step = 2 * pi * narrowest(kernel) / period_;
  for (int wave = 0; wave * step <= kernel.precision.highest_wavenumber; ++wave) {
    const auto amplitude =
        transform(grid, kernel, wave * step) * (wave == 0 ? 1.0 : 2.0) * fine_.dx / period_;
    waves_.push_back({amplitude.real(), -amplitude.imag()});
  }
}

double CoarseKernel::weight(std::int64_t points) const {
  const double distance =
      std::remainder(static_cast<double>(points), 2 * static_cast<double>(fine_.points - 1)) *
      fine_.dx;
  if (std::abs(distance) > period_ / 2) return 0;
  double sum = 0;
  for (std::int64_t wave = std::ssize(waves_) - 1; wave >= 0; --wave) {
    const double phase = 2 * pi * static_cast<double>(wave) * distance / period_;
    sum += waves_[wave].cosine * std::cos(phase) + waves_[wave].sine * std::sin(phase);
  }
  return sum;
}

}  // namespace alternans::amplitude
