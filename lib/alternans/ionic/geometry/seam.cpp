#include "alternans/ionic/geometry/seam.hpp"

#include <array>

#include "alternans/parallel/profile.hpp"

namespace alternans::ionic {

Seam::Seam(const Geometry& geometry)
    : owners_(geometry.owners()),
      ends_{geometry.has_seam_at(left), geometry.has_seam_at(right)} {
  if (ends_[left] != ends_[right]) partner_ = ends_[left] ? owners_.size() - 1 : 0;
}

void Seam::swap_with_partner() {
  constexpr int tag = 0x5EA;
  const ProfiledActivity profiled(Activity::halo);
  const auto count = static_cast<int>(copies_.size());
  received_.resize(count);
  std::array<MPI_Request, 2> requests{};
  MPI_Irecv(received_.data(), count, MPI_FLOAT, partner_, tag, owners_.handle(), &requests[0]);
  MPI_Isend(copies_.data(), count, MPI_FLOAT, partner_, tag, owners_.handle(), &requests[1]);
  MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
  copies_.swap(received_);
}

}  // namespace alternans::ionic
