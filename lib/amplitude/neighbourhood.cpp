#include "alternans/amplitude/neighbourhood.hpp"

#include <petscsf.h>

#include <algorithm>
#include <vector>

#include "alternans/parallel/session.hpp"

namespace alternans::amplitude {

Neighbourhood::Neighbourhood(const Communicator& ranks,
                             const std::function<std::int64_t(int)>& begin_of, std::int64_t first,
                             std::int64_t end) {
  if (ranks.size() == 1) return;
  const std::int64_t own = begin_of(ranks.rank());
  before_ = first < end ? std::max<std::int64_t>(0, own - first) : 0;

  std::vector<PetscInt> slots;
  std::vector<PetscSFNode> sources;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    if (rank == ranks.rank()) continue;
    const std::int64_t theirs = begin_of(rank), last = std::min(end, begin_of(rank + 1));
    for (std::int64_t index = std::max(first, theirs); index < last; ++index) {
      slots.push_back(static_cast<PetscInt>(index - own + before_));
      sources.push_back({rank, static_cast<PetscInt>(index - theirs)});
    }
  }

  PetscSF forest = nullptr;
  petsc_call(PetscSFCreate(ranks.handle(), &forest));
  forest_.reset(forest);
  petsc_call(PetscSFSetGraph(forest, static_cast<PetscInt>(begin_of(ranks.rank() + 1) - own),
                             static_cast<PetscInt>(slots.size()), slots.data(), PETSC_COPY_VALUES,
                             sources.data(), PETSC_COPY_VALUES));
  petsc_call(PetscSFSetUp(forest));
}

void Neighbourhood::fetch(double* share) {
  if (!forest_) return;
  petsc_call(PetscSFBcastBegin(forest_.get(), MPI_DOUBLE, share, share - before_, MPI_REPLACE));
  petsc_call(PetscSFBcastEnd(forest_.get(), MPI_DOUBLE, share, share - before_, MPI_REPLACE));
}

void Neighbourhood::Destroy::operator()(PetscSF forest) const {
  static_cast<void>(PetscSFDestroy(&forest));
}

}  // namespace alternans::amplitude
