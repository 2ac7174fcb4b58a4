#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "alternans/parallel/cable.hpp"

namespace alternans::amplitude {

/// A sum of terms, each its weight times
/// G(s) = exp(-s^2 / 2 xi^2) / sqrt(2 pi xi^2) [1 + w s h(s) / xi^2].
/// h = -1 moves the Gaussian by w, and the paper's h = (1 - s^2 / xi^2) / 2 skews it as far.
struct GreensFunction {
  struct Term {
    double xi = 1;
    double weight = 1;
    double moment = 0;  // the weight times w

    bool operator==(const Term&) const = default;
  };
  /// How closely a convolution follows it.
  struct Precision {
    double widths;              // of a Gaussian, past which it is left out
    double highest_wavenumber;  // [1/xi] that is kept
    double alias;

    bool operator==(const Precision&) const = default;
  };
  static constexpr Precision exact = {8.6, 11, 2e-13};
  static constexpr Precision measured = {4.8, 6.5, 1e-5};

  std::vector<Term> terms;
  Precision precision = exact;
  bool is_skewed = false;

  static GreensFunction of_paper(double xi, double w) { return {{{xi, 1, w}}, exact, true}; }
  /// The integral of G(s) exp(-i k s).
  std::complex<double> transform(double k) const;
  bool operator==(const GreensFunction&) const = default;
};

/// G has no short waves, so it can be written with B-splines B on knots y_n, `stride` points apart:
///
///   G(x' - x) = sum_n sum_m B(x' - y_n) K(y_n - y_m) B(x - y_m)
///
/// to its precision, where K is G with the smoothing of both splines undone. A stride of 1 has no
/// splines: the knots are the points, and K is G. This is the B-spline interpolation of smooth
/// particle mesh Ewald (Essmann et al. 1995, J. Chem. Phys. 103, 8577), with the sum on the knots
/// done directly and not by FFT.
struct CoarseGrid {
  static constexpr std::int64_t highest_order = 20;

  Grid fine;
  std::int64_t stride = 1;
  std::int64_t order = 1;  // of the splines: knot n covers the cells n - order + 1 to n

  /// The cheapest one that is accurate enough. It does not depend on the ranks or the CPU.
  static CoarseGrid choose(const Grid& fine, const GreensFunction& kernel);
  static std::int64_t longest_stride(const Grid& fine);

  std::int64_t knots() const { return (fine.points - 1) / stride + order; }
  std::int64_t knot_at_origin() const { return (order - 1) / 2; }
  double spacing() const { return fine.x(stride); }
  /// B at each of the points that a knot covers.
  std::vector<double> window() const;
};

/// K, added up over all its copies two cable lengths apart, which repeated mirroring makes.
class CoarseKernel {
 public:
  CoarseKernel(const CoarseGrid& grid, const GreensFunction& kernel);

  /// The distance, in knots, past which one copy is zero. At most the number of knots.
  std::int64_t reach() const { return reach_; }
  /// K dx, at a distance of so many points.
  double weight(std::int64_t points) const;

 private:
  struct Wave {
    double cosine;
    double sine;
  };
  Grid fine_;
  std::int64_t reach_;
  double period_;
  std::vector<Wave> waves_;  // its Fourier series
};

}  // namespace alternans::amplitude
