#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "alternans/ionic/geometry/geometry.hpp"

namespace alternans::ionic {

/// Copies what some of a rank's blocks hold to the ranks that have them as ghosts. Two ranks talk
/// only if such a block lies between them, so that a front holds up no rank that is far from it.
class BlockExchange {
 public:
  static constexpr std::int32_t unchosen = TileStencil::absent;
  /// Where a block's values lie: by its number, or by its place among the chosen ones.
  enum Order { by_block, by_place };

  /// Collective. It starts with all blocks chosen, each with its own number as its place.
  explicit BlockExchange(const Geometry& geometry);

  /// `place_of(block, rank)` is that of a block that goes to or comes from a rank, or `unchosen`.
  /// The two ranks must agree on which are chosen.
  template <class PlaceOf>
  void choose(PlaceOf place_of) {
    for (Parcel& parcel : parcels_) {
      parcel.chosen.clear();
      parcel.chosen_rims.clear();
      parcel.rim.clear();
      for (std::size_t k = 0; k < parcel.edge.places.size(); ++k) {
        const auto place =
            static_cast<std::int32_t>(place_of(parcel.edge.places[k], parcel.edge.rank));
        if (place != unchosen) parcel.add(k, place);
      }
    }
  }
  /// `list_rows(place, rim, rows)` adds those of some other array that go with a chosen block, of
  /// which the cells in the `rim` touch the receiver's. The two ranks must agree on their number.
  template <class ListRows>
  void choose_rows(ListRows list_rows) {
    for (Parcel& parcel : parcels_) {
      parcel.rows.clear();
      for (std::size_t k = 0; k < parcel.chosen.size(); ++k)
        list_rows(parcel.chosen[k][by_place], parcel.chosen_rims[k], parcel.rows);
    }
  }
  /// Whether this rank neither sends nor receives.
  bool is_idle() const;

  /// The next exchange takes the first `count` of each block's `stride` values.
  template <class Value>
  void add(Value* values, std::ptrdiff_t stride, std::ptrdiff_t count, Order order = by_block) {
    constexpr auto size = static_cast<std::ptrdiff_t>(sizeof(Value));
    if (!parcels_.empty()) parts_.push_back({values, stride * size, count * size, order});
  }
  /// The same with a value for each cell, in `planes` that lie `apart` floats from each other.
  void add_cells(float* values, int planes, std::ptrdiff_t apart, Order order = by_block) {
    for (int k = 0; k < planes; ++k) add(values + k * apart, block_cells, block_cells, order);
  }
  /// The same, by place, of only those cells of a tile that touch the receiver's.
  void add_rims(float* values, int planes, std::ptrdiff_t apart) {
    for (int k = 0; k < planes; ++k) rim_planes_.push_back(values + k * apart);
  }
  /// The same of the chosen rows.
  void add_rows(float* values, int planes, std::ptrdiff_t apart) {
    for (int k = 0; k < planes; ++k) row_planes_.push_back(values + k * apart);
  }

  /// What has been added may change at once.
  void start();
  /// Whether finish() would return at once. The messages move on only inside MPI's calls.
  bool has_arrived();
  void finish();

 private:
  struct Part {
    void* first;
    std::ptrdiff_t stride;  // [bytes]
    std::ptrdiff_t count;   // [bytes]
    Order order;
  };
  struct Parcel {
    StarForest::Edge edge;
    bool is_sent;
    std::vector<unsigned> rim_lanes = {};                  // of each block on the edge
    std::vector<std::array<std::int64_t, 2>> chosen = {};  // by each Order
    std::vector<unsigned> chosen_rims = {};
    std::vector<std::int32_t> rows = {};
    std::vector<std::int32_t> rim = {};  // slots, by place
    std::vector<std::byte> buffer = {};

    void add(std::size_t on_edge, std::int32_t place);
  };

  /// Calls `copy` with each stretch of the parcel: where it is kept and packed, and its bytes.
  template <class Copy>
  void each_stretch(Parcel& parcel, Copy copy) const;

  StarForest forest_;
  std::vector<Parcel> parcels_;
  std::vector<Part> parts_;
  std::vector<float*> rim_planes_;
  std::vector<float*> row_planes_;
  std::vector<MPI_Request> requests_;
};

}  // namespace alternans::ionic
