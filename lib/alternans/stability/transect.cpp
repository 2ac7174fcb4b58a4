#include "alternans/stability/transect.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace alternans::stability {

Transect::Transect(Domain domain, const Region& stimulated) : domain_(std::move(domain)) {
  const Grid& grid = domain_.grid();
  site_ = (stimulated.covers(grid) ? Region::strip(0) : stimulated).site_on(grid);
  Place from = {}, to = {};
  double most_steps = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const Extent extent = site_.extents()[axis];
    const double side = grid.lengths()[axis];
    to[axis] = extent.distance_to(side) > extent.distance_to(0) ? side : 0;
    from[axis] = std::clamp(to[axis], extent.from, extent.to);
    most_steps = std::max(most_steps, std::round(std::abs(to[axis] - from[axis]) / grid.dx));
  }
  length_ = site_.distance_to(to);
  for (std::int64_t step = 0; step <= std::llround(most_steps); ++step) {
    const double part = static_cast<double>(step) / std::max(most_steps, 1.0);
    const auto along = [&](int axis) { return std::lerp(from[axis], to[axis], part); };
    points_.push_back(grid.nearest_point({along(0), along(1), along(2)}));
  }
}

std::vector<std::complex<double>> Transect::sample(
    std::span<const std::complex<double>> field) const {
  return values_at(domain_, field, points_);
}

std::vector<std::complex<double>> values_at(const Domain& domain,
                                            std::span<const std::complex<double>> field,
                                            std::span<const std::int64_t> points) {
  std::vector<double> own;  // the place in `points`, and the two parts
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (const auto cell = domain.cell_of(points[k]))
      own.insert(own.end(), {static_cast<double>(k), field[*cell].real(), field[*cell].imag()});
  }
  const std::vector<double> all = domain.ranks().concatenate(own);
  std::vector<std::complex<double>> values(points.size());
  for (std::size_t k = 0; k < all.size(); k += 3)
    values[static_cast<std::size_t>(all[k])] = {all[k + 1], all[k + 2]};
  return values;
}

}  // namespace alternans::stability
