#include "alternans/ionic/geometry/boundary_halos.hpp"

namespace alternans::ionic {

BoundaryHalos::BoundaryHalos(const Communicator& owners, std::int64_t values) {
  if (owners.size() == 1) return;
  for (const int parity : {0, 1}) {
    const Communicator pair = owners.split((owners.rank() + parity) / 2);
    if (pair.size() == 1) continue;
    halos_[pair.is_root() ? right : left] = Halo<float>::of_range(
        pair, [&](int rank) { return rank * values; }, 0, 2 * values);
  }
}

void BoundaryHalos::exchange(std::array<float*, 2> sent, Ends wanted) {
  for (const Side side : {left, right}) {
    if (auto& halo = halos_[side]; halo && wanted[side]) halo->start(sent[side]);
  }
  for (const Side side : {left, right}) {
    if (auto& halo = halos_[side]; halo && wanted[side]) halo->finish();
  }
}

}  // namespace alternans::ionic
