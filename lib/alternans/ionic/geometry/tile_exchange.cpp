#include "alternans/ionic/geometry/tile_exchange.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>

#include "alternans/parallel/requests.hpp"

namespace alternans::ionic {
namespace {

/// The lanes of a block that touch a neighbour which passes the test.
template <class Test>
std::uint16_t rim_of(const Tiling& tiling, std::ptrdiff_t block, Test passes) {
  constexpr std::array<unsigned, 3> columns = {0x1111, 0xFFFF, 0x8888};
  constexpr std::array<unsigned, 3> rows = {0x000F, 0xFFFF, 0xF000};
  unsigned lanes = 0;
  for (int k = 0; k < directions_in_layer; ++k) {
    const std::int32_t other = tiling.neighbours(block)[k];
    if (other != TileStencil::absent && passes(other))
      lanes |= columns[directions[k][0] + 1] & rows[directions[k][1] + 1];
  }
  return static_cast<std::uint16_t>(lanes);
}

}  // namespace

TileExchange::TileExchange(const Geometry& geometry)
    : forest_(geometry.ranks(), geometry.blocks(), geometry.tiling()->ghosts()) {
  for (StarForest::Edge& edge : forest_.sent()) sent_.push_back({std::move(edge)});
  for (StarForest::Edge& edge : forest_.received()) received_.push_back({std::move(edge)});
  const Tiling& tiling = *geometry.tiling();
  for (Parcel& parcel : sent_) {
    for (const std::int64_t block : parcel.edge.places) {
      parcel.rim_lanes.push_back(rim_of(tiling, block, [&](std::ptrdiff_t other) {
        return other >= tiling.own() &&
               tiling.ghosts()[other - tiling.own()].rank == parcel.edge.rank;
      }));
    }
  }
  for (Parcel& parcel : received_) {
    for (const std::int64_t block : parcel.edge.places) {
      parcel.rim_lanes.push_back(
          rim_of(tiling, block, [&](std::ptrdiff_t other) { return other < tiling.own(); }));
    }
  }
  std::vector<std::int32_t> all(tiling.stored());
  std::iota(all.begin(), all.end(), 0);
  choose(all);
}

void TileExchange::choose(std::span<const std::int32_t> places) {
  for (std::vector<Parcel>* parcels : {&sent_, &received_}) {
    for (Parcel& parcel : *parcels) {
      parcel.chosen.clear();
      parcel.rim.clear();
      for (std::size_t k = 0; k < parcel.edge.places.size(); ++k) {
        const std::int32_t place = places[parcel.edge.places[k]];
        if (place == TileStencil::absent) continue;
        parcel.chosen.push_back({parcel.edge.places[k], place});
        for (unsigned lanes = parcel.rim_lanes[k]; lanes != 0; lanes &= lanes - 1) {
          parcel.rim.push_back(place * std::int32_t{block_cells} + std::countr_zero(lanes));
        }
      }
    }
  }
}

bool TileExchange::is_idle() const {
  const auto is_empty = [](const Parcel& parcel) { return parcel.chosen.empty(); };
  return std::ranges::all_of(sent_, is_empty) && std::ranges::all_of(received_, is_empty);
}

// Copies of a size that is known here need no call.
template <class Copy>
void TileExchange::each_stretch(Parcel& parcel, Copy copy) const {
  std::byte* packed = parcel.buffer.data();
  const auto take = [&](void* kept, std::size_t bytes) {
    copy(kept, packed, bytes);
    packed += bytes;
  };
  for (float* const values : rim_planes_) {
    for (const std::int32_t slot : parcel.rim) take(values + slot, sizeof(float));
  }
  for (const Part part : parts_) {
    for (const auto& tile : parcel.chosen) {
      auto* const first =
          static_cast<std::byte*>(part.first) + tile[part.is_listed ? 1 : 0] * part.stride;
      if (part.count % sizeof(FloatRow) != 0) {
        take(first, part.count);
        continue;
      }
      for (std::ptrdiff_t k = 0; k < part.count; k += sizeof(FloatRow))
        take(first + k, sizeof(FloatRow));
    }
  }
}

void TileExchange::start(std::span<const Part> parts) {
  parts_ = parts;
  rim_planes_.clear();
  std::size_t in_tile = 0;
  for (const Part& part : parts) in_tile += part.count;
  post(in_tile, 0);
}

void TileExchange::start_rims(float* values, int planes, std::ptrdiff_t apart) {
  parts_ = {};
  rim_planes_.resize(planes);
  for (int plane = 0; plane < planes; ++plane) rim_planes_[plane] = values + plane * apart;
  post(0, planes * sizeof(float));
}

void TileExchange::post(std::size_t in_tile, std::size_t in_rim) {
  const auto make_room = [&](Parcel& parcel) {
    const std::size_t bytes = in_tile * parcel.chosen.size() + in_rim * parcel.rim.size();
    parcel.buffer.resize(std::max(parcel.buffer.size(), bytes));
    return bytes;
  };
  for (Parcel& parcel : sent_) {
    const std::size_t bytes = make_room(parcel);
    if (bytes == 0) continue;
    each_stretch(parcel, [](void* kept, void* packed, std::size_t count) {
      std::memcpy(packed, kept, count);
    });
    forest_.send(parcel.buffer.data(), bytes, parcel.edge.rank, requests_.emplace_back());
  }
  for (Parcel& parcel : received_) {
    const std::size_t bytes = make_room(parcel);
    if (bytes > 0)
      forest_.receive(parcel.buffer.data(), bytes, parcel.edge.rank, requests_.emplace_back());
  }
}

bool TileExchange::has_arrived() {
  return are_complete(requests_);
}

void TileExchange::finish() {
  complete_all(requests_);
  for (Parcel& parcel : received_) {
    each_stretch(parcel, [](void* kept, void* packed, std::size_t count) {
      std::memcpy(kept, packed, count);
    });
  }
}

}  // namespace alternans::ionic
