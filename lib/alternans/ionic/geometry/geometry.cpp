#include "alternans/ionic/geometry/geometry.hpp"

#include "alternans/ionic/geometry/cable_geometry.hpp"
#include "alternans/ionic/geometry/sheet_geometry.hpp"

namespace alternans::ionic {

std::unique_ptr<Geometry> Geometry::of(const Communicator& ranks, const Grid& grid,
                                       const Region& paced) {
  if (!grid.is_cable()) return std::make_unique<SheetGeometry>(ranks, grid, paced);
  return std::make_unique<CableGeometry>(ranks, grid);
}

std::vector<std::ptrdiff_t> Geometry::cells_within(const Region& region) const {
  const Patch& own = domain().own();
  std::vector<std::ptrdiff_t> found;
  region.points_on(grid()).within(own).each(
      [&](auto column, auto row) { found.push_back(own.index_of(column, row)); });
  return found;
}

void Geometry::lay_out(const Pulse& pulse, float* currents) const {
  const Patch stimulated = pulse.region.points_on(grid());
  const Blocks stored = stored_blocks();
  for (auto slot = stored.begin * block_cells; slot < stored.end * block_cells; ++slot) {
    const std::int64_t point = point_of(slot);
    const bool is_within = stimulated.holds(point % grid().columns(), grid().row_of(point));
    currents[slot] = is_within ? static_cast<float>(pulse.amplitude) : 0;
  }
}

void Geometry::set_diffusion(const Parameters& parameters) {
  coupling_ = coupling_on(grid(), parameters);
  const std::array diffusion = {parameters.at("diffusion"),
                                value_or_zero(parameters, "diffusion_across"),
                                value_or_zero(parameters, "fibre_angle")};
  if (std::exchange(diffusion_, diffusion) != diffusion) ++revision_;
}

}  // namespace alternans::ionic
