#include "alternans/ionic/geometry/calcium_diffusion.hpp"

#include <algorithm>
#include <cmath>

namespace alternans::ionic {

CalciumDiffusion::CalciumDiffusion(const Geometry& geometry) : geometry_(geometry) {
  const Domain& domain = geometry.domain();
  const Index shape = domain.grid().shape();
  sides_ = 2 * static_cast<int>(std::ranges::count_if(shape, [](auto n) { return n > 1; }));
  std::vector<StarForest::Leaf> copies;
  std::int64_t places = domain.local_points();
  const auto place_of = [&](const Index& index) {
    if (const auto cell = domain.cell_of(domain.grid().point_at(index))) return *cell;
    const int owner = domain.owner_of(index);
    copies.push_back({places, owner, domain.box_of(owner).offset_of(index)});
    return places++;
  };
  domain.box().each([&](const Index& index) {
    for (int axis = 0; axis < 3; ++axis) {
      for (const int step : {-1, 1}) {
        if (shape[axis] == 1) continue;
        Index other = index;
        other[axis] += step;
        if (geometry.is_closed()) other[axis] = (other[axis] + shape[axis]) % shape[axis];
        if (other[axis] < 0 || other[axis] == shape[axis]) other[axis] -= 2 * step;  // a mirror
        neighbours_.push_back(place_of(other));
      }
    }
  });
  values_.resize(places);
  halo_.emplace(domain.ranks(), domain.local_points(), copies);
}

// Euler's steps, so short that the shortest wave decays to at least two thirds in each.
void CalciumDiffusion::apply(std::span<double> calcium, double spread) {
  const double whole = spread / std::pow(geometry_.grid().dx, 2);
  const std::int64_t steps = std::llround(std::ceil(whole * sides_ * 6));
  std::vector<double> own = geometry_.to_domain(std::vector(calcium.begin(), calcium.end()));
  for (std::int64_t step = 0; step < steps; ++step) {
    std::ranges::copy(own, values_.begin());
    halo_.value().fetch(values_.data());
    auto neighbour = neighbours_.begin();
    for (double& value : own) {
      double excess = 0;
      for (int side = 0; side < sides_; ++side) excess += values_[*neighbour++] - value;
      value += whole / static_cast<double>(steps) * excess;
    }
  }
  std::ranges::copy(geometry_.to_cells(std::move(own)), calcium.begin());
}

}  // namespace alternans::ionic
