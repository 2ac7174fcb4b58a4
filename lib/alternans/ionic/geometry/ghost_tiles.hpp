#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/sheet_geometry.hpp"

namespace alternans::ionic {

/// Copies some of a rank's tiles to the ranks whose ghosts they are. Two ranks talk only if one of
/// those tiles lies between them, so that a front holds up no rank that is far from it.
class GhostTiles {
 public:
  /// A block has this many `rows`.
  GhostTiles(const SheetGeometry& geometry, int rows);

  /// Takes a flag for each stored block. The ranks that store a tile must agree on its flag.
  void choose(std::span<const std::uint8_t> is_chosen);
  /// Fills the first `rows` of each chosen ghost. While it waits it calls `work`, until that
  /// returns false.
  void fill(FloatRow* state, int rows, const std::function<bool()>& work);

 private:
  struct Parcel {
    std::vector<std::ptrdiff_t> shared;
    std::vector<std::ptrdiff_t> chosen = {};
    std::vector<FloatRow> buffer = {};
  };
  struct Neighbour {
    int rank;
    Parcel sent;
    Parcel received;
  };

  Communicator owners_;
  int rows_;
  std::vector<Neighbour> neighbours_;
  std::vector<MPI_Request> requests_;
};

}  // namespace alternans::ionic
