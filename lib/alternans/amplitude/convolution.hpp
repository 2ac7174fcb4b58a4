#pragma once

#include <hwy/aligned_allocator.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "alternans/amplitude/coarse_grid.hpp"
#include "alternans/amplitude/kernels.hpp"
#include "alternans/parallel/field.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::amplitude {

/// The trapezoidal sum of G(x' - x) f(x') over the cable and all its mirror images. It restricts f
/// to a coarse grid, sums there, and interpolates back, at a cost for each point that does not grow
/// with the kernel's width. Making and using one is collective.
class Convolution {
 public:
  Convolution(Cable cable, const GreensFunction& kernel, const kernels::Code& code);

  /// What a field needs on this grid, whatever the kernel.
  static std::int64_t margin(const Grid& grid);

  const GreensFunction& kernel() const { return kernel_; }
  /// Works in place. It leaves a vector of zeros past the cable's end.
  void apply(Field& field);

 private:
  struct Interval {
    std::int64_t begin = 0;
    std::int64_t end = 0;
    std::int64_t size() const { return end - begin; }
  };
  /// Knots near an end, which feel each other's mirror images.
  struct Corner {
    Interval knots;
    std::vector<double> weights;  // by the sum of the two knots' places in the corner
  };

  std::int64_t first_knot_of(int rank) const;
  void tabulate_splines();
  void tabulate_kernel();
  void connect();
  /// The restricted field at a knot, which this rank holds or has fetched.
  double* source(std::int64_t knot) { return sources_.data() + (knot - first_source_); }

  void restrict_field(double* values);
  void sum_on_knots();
  void interpolate_field(double* values);

  Cable cable_;
  GreensFunction kernel_;
  const kernels::Code& code_;
  CoarseGrid coarse_;
  Interval owned_;   // the knots that this rank restricts to
  Interval needed_;  // those that it interpolates from

  hwy::AlignedFreeUniquePtr<double[]> window_;
  hwy::AlignedFreeUniquePtr<double[]> interpolation_;
  std::vector<double> taps_;
  std::vector<Corner> corners_;

  std::optional<Halo<double>> fine_halo_;
  std::optional<Halo<double>> coarse_halo_;
  std::int64_t first_source_ = 0;
  std::vector<double> sources_;
  std::vector<double> sums_;  // at the needed knots
};

}  // namespace alternans::amplitude
