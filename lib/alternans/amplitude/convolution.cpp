#include "alternans/amplitude/convolution.hpp"

#include <algorithm>
#include <utility>

#include "alternans/amplitude/kernels.hpp"

namespace alternans::amplitude {
namespace {

using kernels::correlation_overrun;
using kernels::in_whole_vectors;

hwy::AlignedFreeUniquePtr<double[]> aligned_zeros(std::int64_t count) {
  auto values = hwy::AllocateAligned<double>(count);
  if (!values) throw std::bad_alloc();
  std::fill_n(values.get(), count, 0.0);
  return values;
}

}  // namespace

Convolution::Convolution(Cable cable, const GreensFunction& kernel, const kernels::Code& code)
    : cable_(std::move(cable)),
      kernel_(kernel),
      code_(code),
      coarse_(CoarseGrid::choose(cable_.grid(), kernel)),
      owned_{first_knot_of(cable_.ranks().rank()), first_knot_of(cable_.ranks().rank() + 1)},
      needed_{owned_.end, owned_.end} {
  if (cable_.local_points() > 0) {
    needed_ = {cable_.begin() / coarse_.stride,
               (cable_.end() - 1) / coarse_.stride + coarse_.order};
  }
  tabulate_splines();
  tabulate_kernel();
  connect();
}

std::int64_t Convolution::margin(const Grid& grid) {
  return (CoarseGrid::highest_order + kernels::group + 1) * CoarseGrid::longest_stride(grid) +
         2 * kernels::most_lanes;
}

// A rank owns the knots in its local range. Those beyond an end go to the rank at that end.
std::int64_t Convolution::first_knot_of(int rank) const {
  const std::int64_t point = cable_.begin_of(rank);
  if (point == 0) return 0;
  if (point == cable_.grid().points) return coarse_.knots();
  return (point + coarse_.stride - 1) / coarse_.stride + coarse_.knot_at_origin();
}

void Convolution::tabulate_splines() {
  const std::vector<double> spline = coarse_.window();
  const std::int64_t stride = coarse_.stride, order = coarse_.order;
  window_ = aligned_zeros(in_whole_vectors(order * stride));
  std::ranges::copy(spline, window_.get());
  const std::int64_t row = in_whole_vectors(stride);
  interpolation_ = aligned_zeros(order * row);
  for (std::int64_t k = 0; k < order; ++k) {
    std::copy_n(&spline[(order - 1 - k) * stride], stride, interpolation_.get() + k * row);
  }
}

void Convolution::tabulate_kernel() {
  const CoarseKernel kernel(coarse_, kernel_);
  const std::int64_t knots = coarse_.knots();
  const std::int64_t corner_size = kernel.reach() + coarse_.order + 1;
  const bool corners_meet = 2 * corner_size >= knots;
  if (corners_meet) {
    corners_ = {{{0, knots}, {}}};
  } else {
    corners_ = {{{0, corner_size}, {}}, {{knots - corner_size, knots}, {}}};
  }
  for (Corner& corner : corners_) {
    corner.weights.resize(2 * corner.knots.size() + correlation_overrun);
    const std::int64_t offset = 2 * (corner.knots.begin - coarse_.knot_at_origin());
    for (std::int64_t sum = 0; sum < 2 * corner.knots.size() - 1; ++sum) {
      corner.weights[sum] = kernel.weight(-(sum + offset) * coarse_.stride);
    }
  }
  // An image of an image can be in reach only on a very short cable.
  const std::int64_t reach = corner_size + coarse_.order >= knots ? knots - 1 : kernel.reach();
  for (std::int64_t t = -reach; t <= reach; ++t) taps_.push_back(kernel.weight(t * coarse_.stride));
}

void Convolution::connect() {
  const std::int64_t stride = coarse_.stride;
  const Interval covered =
      owned_.size() > 0 ? Interval{(owned_.begin - coarse_.order + 1) * stride, owned_.end * stride}
                        : Interval{};
  fine_halo_ = Halo<double>::of_range(
      cable_.ranks(), [&](int rank) { return cable_.begin_of(rank); }, covered.begin, covered.end);

  const std::int64_t reach = needed_.size() > 0 ? std::ssize(taps_) / 2 : 0;
  Interval felt{needed_.begin - reach, needed_.end + reach};
  std::erase_if(corners_, [&](const Corner& corner) {
    return corner.knots.end <= needed_.begin || corner.knots.begin >= needed_.end;
  });
  for (const Corner& corner : corners_) {
    felt = {std::min(felt.begin, corner.knots.begin), std::max(felt.end, corner.knots.end)};
  }
  coarse_halo_ = Halo<double>::of_range(
      cable_.ranks(), [&](int rank) { return first_knot_of(rank); }, felt.begin, felt.end);

  first_source_ = felt.begin;
  sources_.resize(felt.size() + correlation_overrun);
  sums_.resize(needed_.size() + correlation_overrun);
}

void Convolution::apply(Field& field) {
  double* values = field.values().data();
  restrict_field(values);
  coarse_halo_->fetch(source(owned_.begin));
  sum_on_knots();
  interpolate_field(values);
}

void Convolution::restrict_field(double* values) {
  const std::int64_t points = cable_.local_points(), stride = coarse_.stride;
  if (points > 0 && cable_.begin() == 0) values[0] /= 2;
  if (points > 0 && cable_.end() == cable_.grid().points) values[points - 1] /= 2;
  if (stride == 1) {
    std::copy_n(values, points, source(owned_.begin));
    return;
  }
  // Nothing lies beyond the cable. The halo overwrites the zeros that fall within it.
  const std::int64_t width = coarse_.order * stride;
  std::fill_n(values - width, width, 0.0);
  std::fill_n(values + points, width, 0.0);
  fine_halo_->fetch(values);
  if (owned_.size() == 0) return;
  const std::int64_t first_point = (owned_.begin - coarse_.order + 1) * stride;
  code_.restrict_to_knots(values + (first_point - cable_.begin()), window_.get(),
                          in_whole_vectors(width), stride, owned_.size(), source(owned_.begin));
  std::fill_n(source(owned_.end), kernels::group, 0.0);
}

void Convolution::sum_on_knots() {
  if (needed_.size() == 0) return;
  std::ranges::fill(sums_, 0.0);
  code_.correlate(taps_.data(), std::ssize(taps_), source(needed_.begin - std::ssize(taps_) / 2),
                  needed_.size(), sums_.data());
  // What overruns a corner adds zeros, or falls past the needed knots.
  for (const Corner& corner : corners_) {
    const Interval part{std::max(corner.knots.begin, needed_.begin),
                        std::min(corner.knots.end, needed_.end)};
    code_.correlate(source(corner.knots.begin), corner.knots.size(),
                    &corner.weights[part.begin - corner.knots.begin], part.size(),
                    &sums_[part.begin - needed_.begin]);
  }
}

void Convolution::interpolate_field(double* values) {
  if (needed_.size() == 0) return;
  if (coarse_.stride == 1) {
    std::copy_n(sums_.begin(), cable_.local_points(), values);
  } else {
    code_.interpolate(sums_.data(), interpolation_.get(), coarse_.order, coarse_.stride,
                      needed_.size() - coarse_.order + 1,
                      values + (needed_.begin * coarse_.stride - cable_.begin()));
  }
  std::fill_n(values + cable_.local_points(), kernels::most_lanes, 0.0);
}

}  // namespace alternans::amplitude
