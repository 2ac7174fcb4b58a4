#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "alternans/ionic/geometry/cell_order.hpp"
#include "alternans/ionic/geometry/coupling.hpp"
#include "alternans/ionic/geometry/dealing.hpp"
#include "alternans/ionic/geometry/tiling.hpp"
#include "alternans/model/state.hpp"
#include "alternans/parallel/domain.hpp"

namespace alternans::ionic {

/// With this many points to each of the grid's along an axis, of which the first is the grid's own.
inline Grid subdivided(const Grid& grid, int parts) {
  if (parts == 1) return grid;
  Index shape = grid.shape();
  for (std::int64_t& count : shape) count = count * parts - (parts - 1);
  if (grid.is_ring) return {grid.points * parts, grid.dx / parts, true};
  return Grid::of(shape, grid.dx / parts, grid.axes);
}

/// Cells on a grid, coupled by diffusion, and dealt to the ranks in whole blocks that are fixed in
/// the tissue. A cable's blocks are stretches, and each rank has those of its box in the domain.
/// The blocks of a sheet or a slab are tiles, and a rank's may lie anywhere.
class Geometry {
 public:
  /// Collective.
  Geometry(const Communicator& ranks, const Grid& grid, const ExpectedWaves& waves = {});
  /// Collective. The `cells` subdivided(), with each point on the rank of its cell.
  Geometry(const Geometry& cells, int sub_cells);

  /// How results and stored states are split among the ranks.
  const Domain& domain() const { return domain_; }
  const Grid& grid() const { return domain_.grid(); }
  const Communicator& ranks() const { return domain_.ranks(); }
  /// Null on a cable.
  const Tiling* tiling() const { return tiling_ ? &*tiling_ : nullptr; }

  const CellOrder& order() const { return order_; }
  std::ptrdiff_t cells() const { return order_.cells(); }
  std::ptrdiff_t blocks() const { return order_.blocks(); }
  /// This rank's blocks, and the ghosts that it may copy from elsewhere.
  Blocks stored_blocks() const;
  /// Each of those ghosts that another rank has, with its block there.
  std::vector<StarForest::Leaf> ghosts() const;
  /// The point of the grid that a slot of those stands for, also in the padding.
  std::int64_t point_in(std::ptrdiff_t slot) const;
  std::int64_t point_of(std::ptrdiff_t cell) const { return point_in(order_.slot_of(cell)); }
  /// Nothing if another rank has the point.
  std::optional<std::ptrdiff_t> cell_of(std::int64_t point) const;
  /// This rank's cells at each of a pulse's sites.
  std::vector<std::ptrdiff_t> cells_within(const Pulse& pulse) const;
  /// [mV/ms] Sets a value for each stored slot, where `currents` points to slot 0.
  void lay_out(const Pulse& pulse, float* currents) const;
  /// For each stored tile, a bit for each cell whose tissue the edge of a site cuts or touches.
  std::vector<std::uint16_t> rim_of(const Pulse& pulse) const;

  /// Collective. These turn a value for each of the rank's cells into one for each point of its box
  /// in the domain, and back. A value must be made of doubles.
  template <class Value>
  std::vector<Value> to_domain(std::vector<Value> values) const {
    if (!to_cells_) return values;
    std::vector<Value> moved(domain_.local_points());
    move_to_domain(values.data(), moved.data(), sizeof(Value));
    return moved;
  }
  std::vector<double> to_cells(std::vector<double> values) const;
  State to_domain(State state) const;
  State to_cells(State state) const;

  void set_diffusion(const Parameters& parameters);
  /// What that was last given.
  const Parameters& diffusion() const { return diffusion_; }
  /// A number that changes whenever the diffusion does.
  std::int64_t revision() const { return revision_; }
  const Coupling& coupling() const { return coupling_; }

  // Of a cable, whose ends are mirrors until those of a ring are joined.
  /// Whatever was made for the geometry must then be made again.
  void set_closed(bool is_closed) { is_closed_ = is_closed; }
  bool is_closed() const { return is_closed_; }
  std::int64_t first_point() const { return domain_.box().begin[0]; }
  Grid subdivided(int parts) const {
    return ionic::subdivided({grid().points, grid().dx, is_closed_}, parts);
  }
  /// Whether this end of the local range is an end of the grid. A rank with no cells has both.
  bool ends_at(Side side) const {
    return cells() == 0 ||
           (side == left ? first_point() == 0 : first_point() + cells() == grid().points);
  }
  Side side_of(int rank) const { return rank < ranks().rank() ? left : right; }
  bool has_seam_at(Side side) const { return is_closed_ && cells() > 0 && ends_at(side); }

 private:
  Geometry(Domain domain, std::optional<Tiling> tiling);
  /// Calls `visit` with each of these slots whose point lies in a region.
  template <class Visit>
  void each_slot_within(const Region& region, const Blocks& blocks, Visit visit) const;
  void move_to_domain(const void* values, void* moved, std::size_t bytes) const;

  Domain domain_;
  std::optional<Tiling> tiling_;
  CellOrder order_;
  std::optional<StarForest> to_cells_;  // from the domain, unless they are the same
  Coupling coupling_;
  Parameters diffusion_;
  std::int64_t revision_ = 0;
  bool is_closed_ = false;
};

}  // namespace alternans::ionic
