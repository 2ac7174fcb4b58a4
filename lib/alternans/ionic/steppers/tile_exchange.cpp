#include "alternans/ionic/steppers/tile_exchange.hpp"

#include <algorithm>

#include "alternans/parallel/requests.hpp"

namespace alternans::ionic {

TileExchange::TileExchange(const SheetGeometry& geometry, int rows)
    : geometry_(geometry), rows_(rows) {
  const Communicator& owners = geometry.mesh().owners();
  const Patch near = geometry.with_ghosts(geometry.own_tiles());
  for (int rank = 0; rank < owners.size(); ++rank) {
    if (rank == owners.rank() || near.within(geometry.tiles_of(rank)).size() == 0) continue;
    neighbours_.push_back({rank, {}, {}});
  }
}

void TileExchange::plan(std::span<const FrontTile> tiles, const FrontSharing& sharing) {
  const int own = geometry_.mesh().owners().rank();
  for (auto& [other, sent, received] : neighbours_) {
    for (int trip = 0; trip < trips; ++trip) {
      sent.tiles[trip].clear();
      received.tiles[trip].clear();
    }
    for (const FrontTile& tile : tiles) {
      const SheetGeometry::Tile place = geometry_.tile_of(tile.block);
      const int owner = geometry_.tile_partition().owner_of(place.column, place.row);
      const int worker = sharing.worker_of(place);
      const auto list = [&](int from, int to, Parcel& parcel) {
        if (owner != from && worker != from) return;
        const bool is_needed = sharing.is_needed_by(to, place);
        if (owner == from && is_needed) parcel.tiles[outward].push_back(tile);
        if (worker == from && is_needed) parcel.tiles[renewal].push_back(tile);
        if (worker == from && owner == to) parcel.tiles[homeward].push_back(tile);
      };
      list(own, other, sent);
      list(other, own, received);
    }
  }
}

void TileExchange::carry(Trip trip, FloatRow* state, int rows, int notes,
                         const std::function<bool()>& work) {
  constexpr int tag = 0x711E;
  const auto make_room = [&](Parcel& parcel) {
    const std::size_t size = parcel.tiles[trip].size() * (rows + notes);
    parcel.buffer.resize(std::max(parcel.buffer.size(), size));
    return static_cast<int>(size * block_cells);
  };
  MPI_Comm ranks = geometry_.mesh().owners().handle();
  for (auto& [rank, sent, received] : neighbours_) {
    if (const int floats = make_room(sent); floats > 0) {
      FloatRow* next = sent.buffer.data();
      for (const FrontTile& tile : sent.tiles[trip]) {
        next = std::copy_n(tile.notes, notes, std::copy_n(state + tile.block * rows_, rows, next));
      }
      MPI_Isend(sent.buffer.data(), floats, MPI_FLOAT, rank, tag, ranks, &requests_.emplace_back());
    }
    if (const int floats = make_room(received); floats > 0) {
      MPI_Irecv(received.buffer.data(), floats, MPI_FLOAT, rank, tag, ranks,
                &requests_.emplace_back());
    }
  }
  if (requests_.empty()) return;
  while (work() && !are_complete(requests_)) continue;
  complete_all(requests_);
  for (const Neighbour& neighbour : neighbours_) {
    const FloatRow* next = neighbour.received.buffer.data();
    for (const FrontTile& tile : neighbour.received.tiles[trip]) {
      std::copy_n(next, rows, state + tile.block * rows_);
      std::copy_n(next + rows, notes, tile.notes);
      next += rows + notes;
    }
  }
}

}  // namespace alternans::ionic
