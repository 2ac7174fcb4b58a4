#pragma once

#include <array>
#include <vector>

#include "alternans/ionic/geometry/blocks.hpp"

namespace alternans::ionic {

/// Fills the `ghost_blocks` on each side of a rank's share, and the padding of its last block, from
/// the neighbouring ranks or by mirroring the cable. Pointers are to the share's first block.
///
/// It sends plain MPI messages, since a step lasts only microseconds, and since whole states cross
/// a boundary only while a wavefront is near it, which PetscSF cannot decide pair by pair.
class Ghosts {
 public:
  /// Collective.
  explicit Ghosts(const Cable& cable);

  /// Which ends of the share are ends of the cable.
  Ends cable_ends() const {
    return {neighbours_[left] == MPI_PROC_NULL, neighbours_[right] == MPI_PROC_NULL};
  }

  /// For every rank, at every step: two arrays with a value for each cell. Their first and last
  /// `ghost_blocks` are sent.
  void send_cells(const float* first, const float* second);
  /// Whether receive_cells() would return at once.
  bool have_arrived();
  void receive_cells(float* first, float* second);
  /// Completes them with the cells that lie beyond the cable.
  void mirror_cells(float* first, float* second, Ends wanted) const;
  /// For both ranks at a boundary or for neither: blocks of `rows` rows.
  void fill_blocks(FloatRow* state, int rows, Ends wanted);

 private:
  static constexpr std::ptrdiff_t width = ghost_blocks * block_cells;
  struct Mirror {
    std::int32_t to;
    std::int32_t from;
  };

  Communicator ranks_;
  std::ptrdiff_t blocks_;
  std::array<int, 2> neighbours_ = {MPI_PROC_NULL, MPI_PROC_NULL};
  std::array<std::vector<Mirror>, 2> mirrors_;
  std::array<std::array<float, 2 * width>, 2> sent_{};
  std::array<std::array<float, 2 * width>, 2> received_{};
  std::array<MPI_Request, 4> requests_{};
  int pending_ = 0;
};

}  // namespace alternans::ionic
