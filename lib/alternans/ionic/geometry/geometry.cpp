#include "alternans/ionic/geometry/geometry.hpp"

#include <utility>

#include "alternans/parallel/cable.hpp"

namespace alternans::ionic {
namespace {

/// Every local range but the last must hold its neighbour's ghosts, and on a ring the last must
/// too. Longer ones can be more even.
std::int64_t unit_of_decomposition(const Grid& grid, const Communicator& ranks) {
  if (grid.is_population) return block_cells;
  constexpr std::int64_t shortest = ghost_blocks * block_cells;
  const auto has_short_range = [&](std::int64_t unit) {
    const Cable cable(ranks, grid, unit);
    for (int rank = 1; rank < ranks.size(); ++rank) {
      const std::int64_t rest = grid.points - cable.begin_of(rank);
      if (rest > 0 && rest < shortest) return true;
    }
    return false;
  };
  std::int64_t unit = grid.points >= shortest * ranks.size() ? block_cells : shortest;
  while (grid.is_ring && has_short_range(unit)) unit = std::max(unit + block_cells, shortest);
  return unit;
}

Domain domain_of(const Communicator& ranks, const Grid& cells, int sub_cells = 1) {
  const Grid grid = subdivided(cells, sub_cells);
  if (!grid.is_cable()) return {ranks, grid};
  return Cable(ranks, grid, sub_cells * unit_of_decomposition(cells, ranks));
}

CellOrder order_of(const Domain& domain, const std::optional<Tiling>& tiling) {
  if (!tiling) return domain.local_points();
  return {tiling->own(), [&, all = domain.grid().box()](std::ptrdiff_t slot) {
            return all.holds(tiling->index_of(slot));
          }};
}

}  // namespace

Geometry::Geometry(const Communicator& ranks, const Grid& grid, const ExpectedWaves& waves)
    : Geometry(domain_of(ranks, grid),
               grid.is_cable() ? std::nullopt
                               : std::make_optional<Tiling>(
                                     grid, deal_tiles(grid, ranks.size(), waves), ranks.rank())) {}

Geometry::Geometry(const Geometry& cells, int sub_cells)
    : Geometry(domain_of(cells.ranks(), cells.grid(), sub_cells),
               cells.tiling_ ? std::optional(cells.tiling_->subdivided(
                                   ionic::subdivided(cells.grid(), sub_cells), sub_cells,
                                   cells.ranks().rank()))
                             : std::nullopt) {
  is_closed_ = cells.is_closed_;
}

Geometry::Geometry(Domain domain, std::optional<Tiling> tiling)
    : domain_(std::move(domain)), tiling_(std::move(tiling)), order_(order_of(domain_, tiling_)) {
  if (!tiling_) return;
  std::vector<StarForest::Leaf> leaves;
  order_.each_cell([&](std::ptrdiff_t cell, std::ptrdiff_t slot) {
    const Index index = tiling_->index_of(slot);
    const int owner = domain_.owner_of(index);
    leaves.push_back({cell, owner, domain_.box_of(owner).offset_of(index)});
  });
  to_cells_.emplace(ranks(), domain_.local_points(), leaves);
}

Blocks Geometry::stored_blocks() const {
  return tiling_ ? Blocks{0, tiling_->stored()} : Blocks{-ghost_blocks, blocks() + ghost_blocks};
}

std::vector<StarForest::Leaf> Geometry::ghosts() const {
  if (tiling_) return {tiling_->ghosts().begin(), tiling_->ghosts().end()};
  std::vector<StarForest::Leaf> leaves;
  for (std::ptrdiff_t k = 0; cells() > 0 && k < 2 * ghost_blocks; ++k) {
    const std::ptrdiff_t block = k - ghost_blocks + (k < ghost_blocks ? 0 : blocks());
    const Index first = {first_point() + block * block_cells};
    if (!grid().box().holds(first)) continue;
    const int owner = domain_.owner_of(first);
    leaves.push_back({block, owner, domain_.box_of(owner).offset_of(first) / block_cells});
  }
  return leaves;
}

std::int64_t Geometry::point_in(std::ptrdiff_t slot) const {
  if (grid().is_population) return grid().image(first_point() + slot);
  if (!tiling_) return subdivided(1).image(first_point() + slot);
  const Index index = tiling_->index_of(slot);
  const Box all = grid().box();
  return all.offset_of(
      {std::min(index[0], all.end[0] - 1), std::min(index[1], all.end[1] - 1), index[2]});
}

std::optional<std::ptrdiff_t> Geometry::cell_of(std::int64_t point) const {
  if (!tiling_) return domain_.cell_of(point);
  const std::optional<std::ptrdiff_t> slot = tiling_->slot_of(grid().index_of(point));
  return slot ? std::optional(order_.cell_in(*slot)) : std::nullopt;
}

template <class Visit>
void Geometry::each_slot_within(const Region& region, const Blocks& blocks, Visit visit) const {
  const Box near = region.bounds_on(grid()).widened({block_cells, tile_side, 0});
  for (std::ptrdiff_t block = blocks.begin; block < blocks.end; ++block) {
    const std::ptrdiff_t first = block * block_cells;
    const bool is_plain = block >= 0 && block + 1 < this->blocks();  // no mirror image is in it
    if (is_plain && !near.holds(tiling_ ? tiling_->index_of(first) : Index{first_point() + first}))
      continue;
    for (std::ptrdiff_t slot = first; slot < first + block_cells; ++slot) {
      if (region.holds(grid(), point_in(slot))) visit(slot);
    }
  }
}

std::vector<std::ptrdiff_t> Geometry::cells_within(const Pulse& pulse) const {
  std::vector<std::ptrdiff_t> found;
  for (const Site& site : pulse.sites()) {
    each_slot_within(site.region, {0, blocks()}, [&](std::ptrdiff_t slot) {
      if (order_.cell_in(slot) != CellOrder::padding) found.push_back(order_.cell_in(slot));
    });
  }
  return found;
}

void Geometry::lay_out(const Pulse& pulse, float* currents) const {
  const Blocks stored = stored_blocks();
  std::fill_n(currents + stored.begin * block_cells, stored.size() * block_cells, 0);
  for (const Site& site : pulse.sites()) {
    each_slot_within(site.region, stored, [&](std::ptrdiff_t slot) {
      currents[slot] += static_cast<float>(pulse.amplitude);
    });
  }
}

std::vector<std::uint16_t> Geometry::rim_of(const Pulse& pulse) const {
  const double side = 1.01 * grid().dx;
  std::vector<std::uint16_t> rim(stored_blocks().end);
  for (const Site& site : pulse.sites()) {
    Region near = site.region;
    near.radius += grid().dx;
    each_slot_within(near, stored_blocks(), [&](std::ptrdiff_t slot) {
      if (site.region.cuts(grid().box_around(grid().position(point_in(slot)), {side, side, side})))
        rim[slot / block_cells] |= 1U << slot % block_cells;
    });
  }
  return rim;
}

void Geometry::move_to_domain(const void* values, void* moved, std::size_t bytes) const {
  to_cells_.value().copy_from_leaves(DoublesType(static_cast<std::int64_t>(bytes / sizeof(double))),
                                     values, moved);
}

std::vector<double> Geometry::to_cells(std::vector<double> values) const {
  if (!to_cells_) return values;
  std::vector<double> moved(cells());
  to_cells_->copy_to_leaves(MPI_DOUBLE, values.data(), moved.data());
  return moved;
}

State Geometry::to_domain(State state) const {
  for (auto& [name, values] : state.fields) values = to_domain(std::move(values));
  return state;
}

State Geometry::to_cells(State state) const {
  for (auto& [name, values] : state.fields) values = to_cells(std::move(values));
  return state;
}

void Geometry::set_diffusion(const Parameters& parameters) {
  Parameters diffusion;
  for (const char* name : {"diffusion", "diffusion_across", "fibre_angle", "fibre_rotation"}) {
    if (parameters.contains(name)) diffusion[name] = parameters.at(name);
  }
  if (std::exchange(diffusion_, diffusion) == diffusion) return;
  coupling_ = coupling_on(grid(), diffusion_);
  ++revision_;
}

}  // namespace alternans::ionic
