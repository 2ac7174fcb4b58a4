#include "alternans/ionic/geometry/block_exchange.hpp"

#include <algorithm>
#include <cstring>

#include "alternans/parallel/requests.hpp"

namespace alternans::ionic {
namespace {

/// The lanes of a stored tile that touch a tile of this rank. `own` is the one that stores it.
unsigned rim_of(const Tiling& tiling, std::ptrdiff_t block, int rank, int own) {
  constexpr std::array<unsigned, 3> columns = {0x1111, 0xFFFF, 0x8888};
  constexpr std::array<unsigned, 3> rows = {0x000F, 0xFFFF, 0xF000};
  unsigned lanes = 0;
  for (int k = 0; k < directions_in_layer; ++k) {
    const std::int32_t other = tiling.neighbours(block)[k];
    if (other == TileStencil::absent) continue;
    if (rank != (other < tiling.own() ? own : tiling.ghosts()[other - tiling.own()].rank)) continue;
    lanes |= columns[directions[k][0] + 1] & rows[directions[k][1] + 1];
  }
  return lanes;
}

}  // namespace

BlockExchange::BlockExchange(const Geometry& geometry)
    : forest_(geometry.ranks(), geometry.blocks(), geometry.ghosts()) {
  for (StarForest::Edge& edge : forest_.sent()) parcels_.push_back({std::move(edge), true});
  for (StarForest::Edge& edge : forest_.received()) parcels_.push_back({std::move(edge), false});
  const int own = geometry.ranks().rank();
  for (Parcel& parcel : parcels_) {
    const int receiver = parcel.is_sent ? parcel.edge.rank : own;
    for (const std::int64_t block : parcel.edge.places) {
      parcel.rim_lanes.push_back(
          geometry.tiling() != nullptr ? rim_of(*geometry.tiling(), block, receiver, own) : 0);
      parcel.add(parcel.chosen.size(), static_cast<std::int32_t>(block));
    }
  }
}

void BlockExchange::Parcel::add(std::size_t on_edge, std::int32_t place) {
  chosen.push_back({edge.places[on_edge], place});
  chosen_rims.push_back(rim_lanes[on_edge]);
  each_bit(rim_lanes[on_edge],
           [&](int lane) { rim.push_back(place * std::int32_t{block_cells} + lane); });
}

bool BlockExchange::is_idle() const {
  return std::ranges::all_of(parcels_, [](const Parcel& parcel) { return parcel.chosen.empty(); });
}

// Copies of a size that is known here need no call.
template <class Copy>
void BlockExchange::each_stretch(Parcel& parcel, Copy copy) const {
  std::byte* packed = parcel.buffer.data();
  const auto take = [&](void* kept, std::size_t bytes) {
    copy(kept, packed, bytes);
    packed += bytes;
  };
  for (float* const values : rim_planes_) {
    for (const std::int32_t slot : parcel.rim) take(values + slot, sizeof(float));
  }
  for (float* const values : row_planes_) {
    for (const std::int32_t row : parcel.rows) take(values + row * block_cells, sizeof(FloatRow));
  }
  for (const Part part : parts_) {
    for (const auto& block : parcel.chosen) {
      auto* const first = static_cast<std::byte*>(part.first) + block[part.order] * part.stride;
      if (part.count % sizeof(FloatRow) != 0) {
        take(first, part.count);
        continue;
      }
      for (std::ptrdiff_t k = 0; k < part.count; k += sizeof(FloatRow))
        take(first + k, sizeof(FloatRow));
    }
  }
}

void BlockExchange::start() {
  for (Parcel& parcel : parcels_) {
    std::size_t bytes = rim_planes_.size() * parcel.rim.size() * sizeof(float) +
                        row_planes_.size() * parcel.rows.size() * sizeof(FloatRow);
    for (const Part& part : parts_) bytes += part.count * parcel.chosen.size();
    if (bytes == 0) continue;
    parcel.buffer.resize(std::max(parcel.buffer.size(), bytes));
    if (!parcel.is_sent) {
      forest_.receive(parcel.buffer.data(), bytes, parcel.edge.rank, requests_.emplace_back());
      continue;
    }
    each_stretch(parcel, [](void* kept, void* packed, std::size_t count) {
      std::memcpy(packed, kept, count);
    });
    forest_.send(parcel.buffer.data(), bytes, parcel.edge.rank, requests_.emplace_back());
  }
}

bool BlockExchange::has_arrived() {
  return are_complete(requests_);
}

void BlockExchange::finish() {
  complete_all(requests_);
  for (Parcel& parcel : parcels_) {
    if (parcel.is_sent) continue;
    each_stretch(parcel, [](void* kept, void* packed, std::size_t count) {
      std::memcpy(kept, packed, count);
    });
  }
  parts_.clear();
  rim_planes_.clear();
  row_planes_.clear();
}

}  // namespace alternans::ionic
