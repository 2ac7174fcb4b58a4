#include "alternans/ionic/geometry/cable_ends.hpp"

#include "alternans/parallel/requests.hpp"

namespace alternans::ionic {

CableEnds::CableEnds(const Geometry& geometry)
    : ranks_(geometry.ranks()),
      cells_(geometry.cells()),
      seam_{geometry.has_seam_at(left), geometry.has_seam_at(right)},
      partner_(seam_[left] ? geometry.domain().owner_of({geometry.grid().points - 1}) : 0) {
  if (cells_ == 0 || geometry.is_closed()) return;
  for (std::ptrdiff_t cell = -reach; cell < geometry.blocks() * block_cells + reach; ++cell) {
    const std::int64_t point = geometry.first_point() + cell;
    if (point >= 0 && point < geometry.grid().points) continue;
    mirrors_[point < 0 ? left : right].push_back(
        {static_cast<std::int32_t>(cell),
         static_cast<std::int32_t>(geometry.point_in(cell) - geometry.first_point())});
  }
}

void CableEnds::swap_with_partner() {
  constexpr int tag = 0x5EA;
  const auto count = static_cast<int>(copies_.size());
  received_.resize(count);
  std::vector<MPI_Request> requests(2);
  MPI_Irecv(received_.data(), count, MPI_FLOAT, partner_, tag, ranks_.handle(), &requests[0]);
  MPI_Isend(copies_.data(), count, MPI_FLOAT, partner_, tag, ranks_.handle(), &requests[1]);
  complete_all(requests);
  copies_.swap(received_);
}

}  // namespace alternans::ionic
