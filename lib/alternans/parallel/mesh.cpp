#include "alternans/parallel/mesh.hpp"

#include <petscdmda.h>

#include <utility>
#include <vector>

#include "alternans/parallel/session.hpp"

namespace alternans {
namespace {

Communicator ranks_with_points(const Cable& cable) {
  const Communicator& ranks = cable.ranks();
  const bool all_have_points = cable.begin_of(ranks.size() - 1) < cable.grid().points;
  return all_have_points ? ranks : ranks.split(cable.local_points() > 0 ? 0 : 1);
}

}  // namespace

// The DMDA has no stencil, since a Halo may be wider than a local range, which a DMDA refuses.
Mesh::Mesh(Cable cable) : cable_(std::move(cable)), owners_(ranks_with_points(cable_)) {
  if (cable_.local_points() == 0) return;
  std::vector<PetscInt> counts(owners_.size());
  for (int rank = 0; rank < owners_.size(); ++rank) {
    counts[rank] = static_cast<PetscInt>(cable_.begin_of(rank + 1) - cable_.begin_of(rank));
  }
  DM dm = nullptr;
  petsc_call(DMDACreate1d(owners_.handle(), DM_BOUNDARY_NONE,
                          static_cast<PetscInt>(cable_.grid().points), 1, 0, counts.data(), &dm));
  dm_.reset(dm);
  petsc_call(DMSetUp(dm));
}

}  // namespace alternans
