#include "alternans/ionic/geometry/links.hpp"

#include <cmath>

#include "alternans/ionic/geometry/coupling.hpp"

namespace alternans::ionic {
namespace {

Links links_of_cable(const Domain& domain, bool is_closed) {
  const Grid& grid = domain.grid();
  Links links{1 / grid.dx, {{-1, 0, 0}, {1, 0, 0}}, {}};
  for (const Index& offset : links.offsets) {
    std::vector<float>& conductances = links.conductances.emplace_back();
    domain.box().each([&](const Index& index) {
      conductances.push_back(is_closed || grid.box().holds(shifted(index, offset)) ? 1 : 0);
    });
  }
  return links;
}

}  // namespace

// A stencil's weight is a conductance over the volume that its point stands for.
Links links_of(const Domain& domain, const Parameters& diffusion, bool is_closed) {
  const Grid& grid = domain.grid();
  if (!grid.is_coupled()) return {};
  if (grid.is_cable()) return links_of_cable(domain, is_closed);
  const int count = grid.layers > 1 ? static_cast<int>(directions.size()) : directions_in_layer;
  Links links{std::pow(grid.dx, grid.axes) / diffusion.at("diffusion"),
              {directions.begin(), directions.begin() + count},
              std::vector<std::vector<float>>(count)};
  const StencilWeights stencil(grid, diffusion);
  domain.box().each([&, shape = grid.shape()](const Index& index) {
    float volume = 1;
    for (int axis = 0; axis < 3; ++axis) {
      if (shape[axis] > 1 && index[axis] % (shape[axis] - 1) == 0) volume /= 2;
    }
    const auto weights = stencil.at(index);
    for (int k = 0; k < count; ++k) links.conductances[k].push_back(volume * weights[k]);
  });
  return links;
}

}  // namespace alternans::ionic
