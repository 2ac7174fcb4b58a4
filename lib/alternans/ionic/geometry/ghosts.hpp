#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "alternans/ionic/geometry/boundary_halos.hpp"
#include "alternans/ionic/geometry/geometry.hpp"
#include "alternans/ionic/geometry/seam.hpp"
#include "alternans/parallel/halo.hpp"

namespace alternans::ionic {

/// Fills the `ghost_blocks` on each side of a local range, and the padding of its last block, from
/// the neighbouring ranks, by mirroring the cable, or across a ring's seam. Pointers are to the
/// range's first block.
class Ghosts {
 public:
  /// Collective. fill_blocks() is for blocks of `rows` rows. The `arrays` with a value for each
  /// cell lie `apart` floats from each other.
  Ghosts(const Geometry& geometry, int rows, int arrays, std::ptrdiff_t apart);

  /// The ends of the local range that wait for no other.
  Ends free_ends() const {
    return {cable_ends_[left] && !seam_.lies_at(left), cable_ends_[right] && !seam_.lies_at(right)};
  }

  /// For every rank, at every step: those arrays.
  void send_cells(const float* first);
  /// Whether receive_cells() would return at once.
  bool have_arrived() { return edge_halo_.has_arrived(); }
  void receive_cells(float* first);
  /// Completes them with the cells that lie beyond the cable.
  void complete_cells(float* first, Ends wanted);
  /// For both ranks at a boundary or for neither.
  void fill_blocks(FloatRow* state, Ends wanted);

 private:
  static constexpr std::ptrdiff_t width = ghost_blocks * block_cells;
  struct Mirror {
    std::int32_t to;
    std::int32_t from;
  };

  Halo<float> make_edge_halo(const Communicator& ranks) const;
  void find_mirrors(const Geometry& cable);
  float* sent(Side side) { return &edges_[(1 + side) * edge_values_]; }
  float* received(Side side) { return &edges_[side == left ? 0 : 3 * edge_values_]; }

  std::ptrdiff_t cells_;
  std::ptrdiff_t blocks_;
  int rows_;
  int arrays_;
  std::ptrdiff_t apart_;
  std::ptrdiff_t edge_values_;
  Ends cable_ends_;
  std::array<std::vector<Mirror>, 2> mirrors_;
  std::vector<float> edges_;
  Halo<float> edge_halo_;
  BoundaryHalos block_halos_;
  Seam seam_;
};

}  // namespace alternans::ionic
