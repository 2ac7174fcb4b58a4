#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "alternans/ionic/kernels/arguments.hpp"
#include "alternans/ionic/steppers/front_sharing.hpp"

namespace alternans::ionic {

/// Carries the tiles of a sheet's fronts between ranks. Two ranks talk only if such a tile lies
/// between them, so that a front holds up no rank that is far from it.
class TileExchange {
 public:
  enum Trip {
    outward,   // from its owner to those that need it
    renewal,   // from the rank that steps it to those that have it as a ghost
    homeward,  // from that rank to its owner
    trips
  };

  /// A block has this many `rows`.
  TileExchange(const SheetGeometry& geometry, int rows);

  /// `tiles` are the stored ones that hold fronts, row by row.
  void plan(std::span<const FrontTile> tiles, const FrontSharing& sharing);
  /// The first `rows` of each block on the trip, and the first of its `notes`. While it waits it
  /// calls `work`, until that returns false.
  void carry(Trip trip, FloatRow* state, int rows, int notes, const std::function<bool()>& work);

 private:
  struct Parcel {
    std::array<std::vector<FrontTile>, trips> tiles;
    std::vector<FloatRow> buffer;
  };
  struct Neighbour {
    int rank;
    Parcel sent;
    Parcel received;
  };

  const SheetGeometry& geometry_;
  int rows_;
  std::vector<Neighbour> neighbours_;
  std::vector<MPI_Request> requests_;
};

}  // namespace alternans::ionic
