#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "alternans/ionic/geometry/cell_order.hpp"
#include "alternans/ionic/geometry/coupling.hpp"
#include "alternans/parallel/mesh.hpp"

namespace alternans::ionic {

/// Cells on a grid, split among ranks in whole blocks that are fixed in the tissue, and coupled by
/// diffusion.
class Geometry {
 public:
  /// Collective. A cable or a sheet, as the grid says. `paced` is where the waves start.
  static std::unique_ptr<Geometry> of(const Communicator& ranks, const Grid& grid,
                                      const Region& paced);
  virtual ~Geometry() = default;

  const Mesh& mesh() const { return mesh_; }
  const Domain& domain() const { return mesh_.domain(); }
  const Grid& grid() const { return domain().grid(); }
  const CellOrder& order() const { return order_; }
  std::ptrdiff_t cells() const { return order_.cells(); }
  std::ptrdiff_t blocks() const { return order_.blocks(); }

  /// This rank's blocks, and the ghosts that it may copy from elsewhere.
  virtual Blocks stored_blocks() const = 0;
  /// The point of the grid that a slot of those stands for, also in the padding.
  virtual std::int64_t point_of(std::ptrdiff_t slot) const = 0;
  /// This rank's cells in a region.
  std::vector<std::ptrdiff_t> cells_within(const Region& region) const;
  /// [mV/ms] Sets a value for each stored slot, where `currents` points to slot 0.
  void lay_out(const Pulse& pulse, float* currents) const;

  virtual void set_diffusion(const Parameters& parameters);
  /// A number that changes whenever the diffusion does.
  std::int64_t revision() const { return revision_; }
  const Coupling& coupling() const { return coupling_; }

  /// Of a ring. Whatever was made for the geometry must then be made again.
  void set_closed(bool is_closed) { is_closed_ = is_closed; }
  bool is_closed() const { return is_closed_; }

 protected:
  Geometry(Mesh mesh, const CellOrder& order) : mesh_(std::move(mesh)), order_(order) {}

 private:
  Mesh mesh_;
  CellOrder order_;
  Coupling coupling_;
  std::array<double, 3> diffusion_ = {};  // along the fibres and across them, and their angle
  std::int64_t revision_ = 0;
  bool is_closed_ = false;
};

}  // namespace alternans::ionic
