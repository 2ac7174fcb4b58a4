#include "alternans/parallel/mesh.hpp"

#include <petscdmda.h>

#include <vector>

#include "alternans/parallel/session.hpp"

// The DMDAs have no stencil, since a Halo may be wider than a rank's part, which a DMDA refuses.
namespace alternans {
namespace {

Communicator ranks_with_points(const Domain& domain, bool all_have_points) {
  const Communicator& ranks = domain.ranks();
  return all_have_points ? ranks : ranks.split(domain.local_points() > 0 ? 0 : 1);
}

std::vector<PetscInt> counts_between(const std::vector<std::int64_t>& cuts) {
  std::vector<PetscInt> counts(cuts.size() - 1);
  for (std::size_t k = 0; k < counts.size(); ++k) {
    counts[k] = static_cast<PetscInt>(cuts[k + 1] - cuts[k]);
  }
  return counts;
}

}  // namespace

Mesh::Mesh(const Cable& cable)
    : domain_(cable.ranks(), cable.grid(), cable.own()),
      owners_(ranks_with_points(cable,
                                cable.begin_of(cable.ranks().size() - 1) < cable.grid().points)) {
  if (cable.local_points() == 0) return;
  std::vector<std::int64_t> cuts(owners_.size() + 1);
  for (int rank = 0; rank <= owners_.size(); ++rank) cuts[rank] = cable.begin_of(rank);
  DM dm = nullptr;
  petsc_call(DMDACreate1d(owners_.handle(), DM_BOUNDARY_NONE,
                          static_cast<PetscInt>(cable.grid().points), 1, 0,
                          counts_between(cuts).data(), &dm));
  dm_.reset(dm);
  petsc_call(DMSetUp(dm));
}

Mesh::Mesh(const Communicator& ranks, const Grid& grid, const Partition& partition)
    : domain_(ranks, grid, partition.patch_of(ranks.rank())),
      owners_(ranks_with_points(domain_, partition.patches() == ranks.size())) {
  if (domain_.local_points() == 0) return;
  DM dm = nullptr;
  petsc_call(DMDACreate2d(owners_.handle(), DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX,
                          static_cast<PetscInt>(grid.columns()), static_cast<PetscInt>(grid.rows),
                          partition.across(), partition.up(), 1, 0,
                          counts_between(partition.column_cuts).data(),
                          counts_between(partition.row_cuts).data(), &dm));
  dm_.reset(dm);
  petsc_call(DMSetUp(dm));
}

}  // namespace alternans
