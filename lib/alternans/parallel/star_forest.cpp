#include "alternans/parallel/star_forest.hpp"

#include <algorithm>

#include "alternans/parallel/profile.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans {
namespace {

/// PETSc has counted ranks in either of its integer types.
template <class Count, class... Rest>
Count first_output(PetscErrorCode (*)(PetscSF, Count*, Rest...));

struct EdgeLists {
  decltype(first_output(PetscSFGetRootRanks)) count = 0;
  const PetscMPIInt* ranks = nullptr;
  const PetscInt* offsets = nullptr;
  const PetscInt* places = nullptr;

  std::vector<StarForest::Edge> from(std::int64_t origin) const {
    std::vector<StarForest::Edge> edges(count);
    for (std::size_t k = 0; k < edges.size(); ++k) {
      edges[k] = {ranks[k], {places + offsets[k], places + offsets[k + 1]}};
      for (std::int64_t& place : edges[k].places) place += origin;
    }
    return edges;
  }
};

std::int64_t bytes_of(std::int64_t count, MPI_Datatype unit) {
  int size = 0;
  MPI_Type_size(unit, &size);
  return count * size;
}

}  // namespace

StarForest::StarForest(const Communicator& ranks, std::int64_t entries,
                       std::span<const Leaf> leaves)
    : ranks_(ranks) {
  for (const Leaf& leaf : leaves) first_place_ = std::min(first_place_, leaf.place);
  std::vector<PetscInt> places;
  std::vector<PetscSFNode> roots;
  for (const auto [place, rank, entry] : leaves) {
    places.push_back(static_cast<PetscInt>(place - first_place_));
    roots.push_back({rank, static_cast<PetscInt>(entry)});
  }
  PetscSF forest = nullptr;
  petsc_call(PetscSFCreate(ranks.handle(), &forest));
  forest_.reset(forest);
  petsc_call(PetscSFSetGraph(forest, static_cast<PetscInt>(entries),
                             static_cast<PetscInt>(places.size()), places.data(), PETSC_COPY_VALUES,
                             roots.data(), PETSC_COPY_VALUES));
  petsc_call(PetscSFSetUp(forest));
  petsc_call(PetscObjectGetComm(reinterpret_cast<PetscObject>(forest), &channel_));
  petsc_call(PetscObjectGetNewTag(reinterpret_cast<PetscObject>(forest), &tag_));
}

void StarForest::copy_to_leaves(MPI_Datatype unit, const void* entries, void* places) const {
  const ProfiledActivity profiled(Activity::halo);
  places = static_cast<std::byte*>(places) + bytes_of(first_place_, unit);
  petsc_call(PetscSFBcastBegin(forest_.get(), unit, entries, places, MPI_REPLACE));
  petsc_call(PetscSFBcastEnd(forest_.get(), unit, entries, places, MPI_REPLACE));
}

void StarForest::copy_from_leaves(MPI_Datatype unit, const void* places, void* entries) const {
  const ProfiledActivity profiled(Activity::halo);
  places = static_cast<const std::byte*>(places) + bytes_of(first_place_, unit);
  petsc_call(PetscSFReduceBegin(forest_.get(), unit, places, entries, MPI_REPLACE));
  petsc_call(PetscSFReduceEnd(forest_.get(), unit, places, entries, MPI_REPLACE));
}

std::vector<StarForest::Edge> StarForest::sent() const {
  EdgeLists lists;
  petsc_call(PetscSFGetLeafRanks(forest_.get(), &lists.count, &lists.ranks, &lists.offsets,
                                 &lists.places));
  return lists.from(0);
}

std::vector<StarForest::Edge> StarForest::received() const {
  EdgeLists lists;
  petsc_call(PetscSFGetRootRanks(forest_.get(), &lists.count, &lists.ranks, &lists.offsets,
                                 &lists.places, nullptr));
  return lists.from(first_place_);
}

void StarForest::send(const void* bytes, std::size_t count, int rank, MPI_Request& request) const {
  MPI_Isend(bytes, static_cast<int>(count), MPI_BYTE, rank, tag_, channel_, &request);
}

void StarForest::receive(void* bytes, std::size_t count, int rank, MPI_Request& request) const {
  MPI_Irecv(bytes, static_cast<int>(count), MPI_BYTE, rank, tag_, channel_, &request);
}

}  // namespace alternans
