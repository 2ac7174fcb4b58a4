#include "alternans/ionic/geometry/ghost_tiles.hpp"

#include <algorithm>
#include <iterator>

#include "alternans/parallel/requests.hpp"

namespace alternans::ionic {

GhostTiles::GhostTiles(const SheetGeometry& geometry, int rows)
    : owners_(geometry.mesh().owners()), rows_(rows) {
  const auto blocks_of = [&](const Patch& tiles) {
    std::vector<std::ptrdiff_t> blocks;
    tiles.each([&](auto column, auto row) { blocks.push_back(geometry.block_of(column, row)); });
    return blocks;
  };
  const Patch own = geometry.own_tiles();
  for (int rank = 0; rank < owners_.size(); ++rank) {
    const Patch other = geometry.tile_partition().patch_of(rank);
    const Patch wanted = geometry.with_ghosts(own).within(other);
    if (rank == owners_.rank() || wanted.size() == 0) continue;
    neighbours_.push_back(
        {rank, {blocks_of(geometry.with_ghosts(other).within(own))}, {blocks_of(wanted)}});
  }
}

void GhostTiles::choose(std::span<const std::uint8_t> is_chosen) {
  for (Neighbour& neighbour : neighbours_) {
    for (Parcel* parcel : {&neighbour.sent, &neighbour.received}) {
      parcel->chosen.clear();
      std::ranges::copy_if(parcel->shared, std::back_inserter(parcel->chosen),
                           [&](std::ptrdiff_t block) { return is_chosen[block] != 0; });
      parcel->buffer.resize(std::max(parcel->buffer.size(), parcel->chosen.size() * rows_));
    }
  }
}

void GhostTiles::fill(FloatRow* state, int rows, const std::function<bool()>& work) {
  constexpr int tag = 0x711E;
  const auto floats_in = [&](const Parcel& parcel) {
    return static_cast<int>(parcel.chosen.size() * rows * block_cells);
  };
  for (auto& [rank, sent, received] : neighbours_) {
    if (!sent.chosen.empty()) {
      FloatRow* next = sent.buffer.data();
      for (const auto block : sent.chosen) next = std::copy_n(state + block * rows_, rows, next);
      MPI_Isend(sent.buffer.data(), floats_in(sent), MPI_FLOAT, rank, tag, owners_.handle(),
                &requests_.emplace_back());
    }
    if (!received.chosen.empty()) {
      MPI_Irecv(received.buffer.data(), floats_in(received), MPI_FLOAT, rank, tag, owners_.handle(),
                &requests_.emplace_back());
    }
  }
  if (requests_.empty()) return;
  while (work() && !are_complete(requests_)) continue;
  complete_all(requests_);
  for (const Neighbour& neighbour : neighbours_) {
    const FloatRow* next = neighbour.received.buffer.data();
    for (const auto block : neighbour.received.chosen) {
      std::copy_n(next, rows, state + block * rows_);
      next += rows;
    }
  }
}

}  // namespace alternans::ionic
