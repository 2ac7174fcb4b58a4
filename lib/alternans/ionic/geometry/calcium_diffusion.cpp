#include "alternans/ionic/geometry/calcium_diffusion.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::ionic {

CalciumDiffusion::CalciumDiffusion(const Geometry& geometry) : geometry_(geometry) {
  const Domain& domain = geometry.domain();
  const Index shape = domain.grid().shape();
  sides_ = 2 * static_cast<int>(std::ranges::count_if(shape, [](auto n) { return n > 1; }));
  std::vector<StarForest::Leaf> copies;
  places_ = domain.local_points();
  const auto place_of = [&](const Index& index) {
    if (const auto cell = domain.cell_of(domain.grid().point_at(index))) return *cell;
    const int owner = domain.owner_of(index);
    copies.push_back({places_, owner, domain.box_of(owner).offset_of(index)});
    return places_++;
  };
  domain.box().each([&](const Index& index) {
    for (int axis = 0; axis < 3; ++axis) {
      for (const int step : {-1, 1}) {
        if (shape[axis] == 1) continue;
        Index other = index;
        other[axis] += step;
        if (geometry.is_closed()) other[axis] = (other[axis] + shape[axis]) % shape[axis];
        if (other[axis] < 0 || other[axis] == shape[axis])
          other[axis] = index[axis] - step;  // a mirror
        neighbours_.push_back(place_of(other));
      }
    }
  });
  halo_.emplace(domain.ranks(), domain.local_points(), copies);
}

std::vector<double> CalciumDiffusion::with_neighbours(std::vector<double> values) {
  values.resize(places_);
  halo_.value().fetch(values.data());
  return values;
}

std::vector<double> CalciumDiffusion::gains(const std::vector<double>& calcium,
                                            const std::vector<double>& slopes) {
  const std::vector<double> c = with_neighbours(calcium);
  std::vector<double> sums(calcium.size());
  auto neighbour = neighbours_.begin();
  for (std::size_t k = 0; k < sums.size(); ++k) {
    for (int side = 0; side < sides_; ++side, ++neighbour)
      sums[k] += (slopes[k] + slopes[*neighbour]) / 2 * (c[*neighbour] - c[k]);
  }
  return sums;
}

// Euler's steps, so short that the shortest wave decays to at least two thirds in each. A gain is
// buffered as at the midpoint of its step.
void CalciumDiffusion::apply(std::span<double> calcium, std::optional<std::span<double>> tangent,
                             double spread, const Buffers& buffers) {
  const double whole = spread / std::pow(geometry_.grid().dx, 2);
  const std::int64_t steps = std::llround(std::ceil(whole * sides_ * 6));
  const double coupling = whole / static_cast<double>(steps);
  const auto in_domain = [&](std::span<double> values) {
    return geometry_.to_domain(std::vector(values.begin(), values.end()));
  };
  std::vector<double> c = in_domain(calcium);
  std::vector<double> change = tangent ? in_domain(*tangent) : std::vector<double>{};
  for (std::int64_t step = 0; step < steps; ++step) {
    const std::vector<double> slopes = with_neighbours(buffers(c));
    const std::vector<double> gained = gains(c, slopes);
    std::vector<double> middle = c;
    for (std::size_t k = 0; k < c.size(); ++k) middle[k] += coupling * gained[k] / (2 * slopes[k]);
    const std::vector<double> in_middle = buffers(middle);
    for (std::size_t k = 0; k < c.size(); ++k) c[k] += coupling * gained[k] / in_middle[k];
    if (!tangent) continue;
    // Exact where neighbours are alike, as in a period-one state.
    const std::vector<double> changed = gains(change, slopes);
    for (std::size_t k = 0; k < c.size(); ++k) change[k] += coupling * changed[k] / slopes[k];
  }
  std::ranges::copy(geometry_.to_cells(std::move(c)), calcium.begin());
  if (tangent) std::ranges::copy(geometry_.to_cells(std::move(change)), tangent->begin());
}

}  // namespace alternans::ionic
