#include "alternans/parallel/field.hpp"

#include <petscsf.h>

#include <algorithm>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans {

static_assert(std::is_same_v<PetscScalar, double>, "PETSc must be built for real doubles");

Field::Field(const Cable& cable, std::int64_t margin) {
  constexpr std::size_t cache_line = 64;
  storage_.resize(cable.local_points() + 2 * margin + cache_line / sizeof(double));
  void* start = storage_.data() + margin;
  std::size_t slack = cache_line;
  share_ = {static_cast<double*>(std::align(cache_line, 0, start, slack)),
            static_cast<std::size_t>(cable.local_points())};
  Vec vec = nullptr;
  petsc_call(
      VecCreateMPIWithArray(cable.ranks().handle(), 1, static_cast<PetscInt>(cable.local_points()),
                            static_cast<PetscInt>(cable.grid().points), share_.data(), &vec));
  vec_.reset(vec);
}

void Field::assign(std::span<const double> share) {
  if (share.size() != share_.size()) throw SystemError("a stored field does not fit the cable");
  std::ranges::fill(storage_, 0.0);
  std::ranges::copy(share, share_.begin());
}

void Field::Destroy::operator()(Vec vec) const {
  static_cast<void>(VecDestroy(&vec));
}

// A star forest, since DMDA refuses a stencil that is wider than a rank's share.
Halo::Halo(const Cable& cable, std::int64_t width)
    : received_(cable.local_points() > 0 ? 2 * width : 0) {
  std::vector<std::int64_t> begins(cable.ranks().size());
  for (int rank = 0; rank < cable.ranks().size(); ++rank) begins[rank] = cable.begin_of(rank);

  std::vector<PetscSFNode> sources(received_.size());
  for (std::int64_t slot = 0; slot < std::ssize(sources); ++slot) {
    const std::int64_t side = slot < width ? cable.begin() : cable.end();
    const std::int64_t point = cable.grid().mirrored(side - width + slot);
    const auto owner = std::upper_bound(begins.begin(), begins.end(), point) - 1;
    sources[slot].rank = static_cast<int>(owner - begins.begin());
    sources[slot].index = static_cast<PetscInt>(point - *owner);
  }

  PetscSF forest = nullptr;
  petsc_call(PetscSFCreate(cable.ranks().handle(), &forest));
  forest_.reset(forest);
  petsc_call(PetscSFSetGraph(forest, static_cast<PetscInt>(cable.local_points()),
                             static_cast<PetscInt>(sources.size()), nullptr, PETSC_COPY_VALUES,
                             sources.data(), PETSC_COPY_VALUES));
  petsc_call(PetscSFSetUp(forest));
}

void Halo::fetch(std::span<const double> share, std::span<double> before, std::span<double> after) {
  PetscSF forest = forest_.get();
  petsc_call(PetscSFBcastBegin(forest, MPI_DOUBLE, share.data(), received_.data(), MPI_REPLACE));
  petsc_call(PetscSFBcastEnd(forest, MPI_DOUBLE, share.data(), received_.data(), MPI_REPLACE));
  const auto middle = received_.begin() + std::ssize(received_) / 2;
  std::copy(received_.begin(), middle, before.begin());
  std::copy(middle, received_.end(), after.begin());
}

void Halo::Destroy::operator()(PetscSF forest) const {
  static_cast<void>(PetscSFDestroy(&forest));
}

}  // namespace alternans
