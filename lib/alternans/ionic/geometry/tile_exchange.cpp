#include "alternans/ionic/geometry/tile_exchange.hpp"

#include <algorithm>
#include <numeric>

#include "alternans/parallel/requests.hpp"

namespace alternans::ionic {

TileExchange::TileExchange(const Geometry& geometry)
    : forest_(geometry.ranks(), geometry.blocks(), geometry.tiling()->ghosts()) {
  for (StarForest::Edge& edge : forest_.sent()) sent_.push_back({std::move(edge)});
  for (StarForest::Edge& edge : forest_.received()) received_.push_back({std::move(edge)});
  std::vector<std::int32_t> all(geometry.tiling()->stored());
  std::iota(all.begin(), all.end(), 0);
  choose(all);
}

void TileExchange::choose(std::span<const std::int32_t> places) {
  for (std::vector<Parcel>* parcels : {&sent_, &received_}) {
    for (Parcel& parcel : *parcels) {
      parcel.chosen.clear();
      for (const std::int64_t block : parcel.edge.places) {
        if (places[block] != TileStencil::absent) parcel.chosen.push_back({block, places[block]});
      }
    }
  }
}

bool TileExchange::is_idle() const {
  const auto is_empty = [](const Parcel& parcel) { return parcel.chosen.empty(); };
  return std::ranges::all_of(sent_, is_empty) && std::ranges::all_of(received_, is_empty);
}

template <class Copy>
void TileExchange::each_stretch(Parcel& parcel, Copy copy) const {
  std::byte* packed = parcel.buffer.data();
  for (const Part& part : parts_) {
    for (const auto& tile : parcel.chosen) {
      copy(static_cast<std::byte*>(part.first) + tile[part.is_listed ? 1 : 0] * part.stride, packed, part.count);
      packed += part.count;
    }
  }
}

void TileExchange::start(std::span<const Part> parts) {
  const ProfiledActivity profiled(Activity::halo);
  parts_ = parts;
  std::size_t in_tile = 0;
  for (const Part& part : parts) in_tile += part.count;
  const auto make_room = [&](Parcel& parcel) {
    parcel.buffer.resize(std::max(parcel.buffer.size(), in_tile * parcel.chosen.size()));
    return in_tile * parcel.chosen.size();
  };
  for (Parcel& parcel : sent_) {
    const std::size_t bytes = make_room(parcel);
    if (bytes == 0) continue;
    each_stretch(parcel, [](auto* own, auto* packed, auto count) { std::copy_n(own, count, packed); });
    forest_.send(parcel.buffer.data(), bytes, parcel.edge.rank, requests_.emplace_back());
  }
  for (Parcel& parcel : received_) {
    const std::size_t bytes = make_room(parcel);
    if (bytes > 0) forest_.receive(parcel.buffer.data(), bytes, parcel.edge.rank, requests_.emplace_back());
  }
}

bool TileExchange::has_arrived() {
  return are_complete(requests_);
}

void TileExchange::finish() {
  complete_all(requests_);
  for (Parcel& parcel : received_) {
    each_stretch(parcel, [](auto* own, auto* packed, auto count) { std::copy_n(packed, count, own); });
  }
}

}  // namespace alternans::ionic
