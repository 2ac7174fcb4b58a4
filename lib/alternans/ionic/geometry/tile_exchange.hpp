#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "alternans/ionic/geometry/geometry.hpp"

namespace alternans::ionic {

/// Copies what some of a rank's tiles hold to the ranks that have them as ghosts. Two ranks talk
/// only if such a tile lies between them, so that a front holds up no rank that is far from it.
class TileExchange {
 public:
  /// Some bytes of each tile.
  struct Part {
    void* first;
    std::ptrdiff_t stride;  // from one tile's to the next one's
    std::ptrdiff_t count;
    bool is_listed = false;  // they lie in the order of the chosen tiles, and not of the blocks

    /// The first `count` of each tile's `stride` values.
    template <class Value>
    static Part of(Value* values, std::ptrdiff_t stride = 1, std::ptrdiff_t count = 1,
                   bool is_listed = false) {
      constexpr auto size = static_cast<std::ptrdiff_t>(sizeof(Value));
      return {values, stride * size, count * size, is_listed};
    }
  };

  /// Collective. It starts with all tiles chosen.
  explicit TileExchange(const Geometry& geometry);

  /// `places` has that of each block in a list, or TileStencil::absent. All ranks must agree.
  void choose(std::span<const std::int32_t> places);
  /// Whether this rank neither sends nor receives.
  bool is_idle() const;
  /// The parts must last until finish(). What they hold may change at once.
  void start(std::span<const Part> parts);
  /// The same for only those cells that touch the receiver's. `values` has a row for each chosen
  /// tile, in planes that lie `apart` floats from each other.
  void start_rims(float* values, int planes, std::ptrdiff_t apart);
  /// Whether finish() would return at once. The messages move on only inside MPI's calls.
  bool has_arrived();
  void finish();

 private:
  struct Parcel {
    StarForest::Edge edge;
    std::vector<std::array<std::int64_t, 2>> chosen = {};  // the block and the place of each
    std::vector<std::uint16_t> rim_lanes = {};             // of each tile on the edge
    std::vector<std::int32_t> rim = {};                    // the slots of those lanes in the list
    std::vector<std::byte> buffer = {};
  };

  /// Calls `copy` with each stretch of the parcel where it is kept, where it is packed, and its
  /// bytes.
  template <class Copy>
  void each_stretch(Parcel& parcel, Copy copy) const;
  /// For parcels with this many bytes in each chosen tile, and in each cell of their rims.
  void post(std::size_t in_tile, std::size_t in_rim);

  StarForest forest_;
  std::vector<Parcel> sent_;
  std::vector<Parcel> received_;
  std::span<const Part> parts_;
  std::vector<float*> rim_planes_;
  std::vector<MPI_Request> requests_;
};

}  // namespace alternans::ionic
