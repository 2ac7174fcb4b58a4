#include "alternans/parallel/halo.hpp"

#include <algorithm>
#include <span>

#include "alternans/parallel/profile.hpp"
#include "alternans/parallel/requests.hpp"
#include "alternans/parallel/session.hpp"

namespace alternans {
namespace {

/// PETSc has counted ranks in either of its integer types.
template <class Count, class... Rest>
Count first_output(PetscErrorCode (*)(PetscSF, Count*, Rest...));
using RankCount = decltype(first_output(PetscSFGetRootRanks));

template <class Value>
MPI_Datatype unit_of() {
  return std::is_same_v<Value, float> ? MPI_FLOAT : MPI_DOUBLE;
}

}  // namespace

template <class Value>
Halo<Value>::Halo(const Communicator& ranks, const Ownership& begin_of,
                  const std::vector<Ghost>& ghosts)
    : ranks_(ranks) {
  std::vector<std::int64_t> begins(ranks.size() + 1);
  for (int rank = 0; rank <= ranks.size(); ++rank) begins[rank] = begin_of(rank);
  for (const Ghost& ghost : ghosts) first_place_ = std::min(first_place_, ghost.place);

  std::vector<PetscInt> leaves;
  std::vector<PetscSFNode> roots;
  for (const auto [place, index] : ghosts) {
    const auto owner = std::ranges::upper_bound(begins, index) - 1;
    const auto rank = static_cast<int>(owner - begins.begin());
    if (rank == ranks.rank()) {
      own_ghosts_.push_back({place, index - *owner});
    } else {
      leaves.push_back(static_cast<PetscInt>(place - first_place_));
      roots.push_back({rank, static_cast<PetscInt>(index - *owner)});
    }
  }
  if (ranks.size() == 1) return;

  PetscSF forest = nullptr;
  petsc_call(PetscSFCreate(ranks.handle(), &forest));
  forest_.reset(forest);
  const auto entries = static_cast<PetscInt>(begins[ranks.rank() + 1] - begins[ranks.rank()]);
  petsc_call(PetscSFSetGraph(forest, entries, static_cast<PetscInt>(leaves.size()), leaves.data(),
                             PETSC_COPY_VALUES, roots.data(), PETSC_COPY_VALUES));
  petsc_call(PetscSFSetUp(forest));
  petsc_call(PetscObjectGetComm(reinterpret_cast<PetscObject>(forest), &channel_));
  petsc_call(PetscObjectGetNewTag(reinterpret_cast<PetscObject>(forest), &tag_));
  list_messages();
}

template <class Value>
void Halo<Value>::list_messages() {
  RankCount count = 0;
  const PetscMPIInt* ranks = nullptr;
  const PetscInt* offsets = nullptr;
  const PetscInt* places = nullptr;
  const auto list = [&](std::int64_t origin) {
    std::vector<Message> messages;
    for (RankCount k = 0; k < count; ++k) {
      const std::span<const PetscInt> entries(places + offsets[k], places + offsets[k + 1]);
      const auto is_gap = [](PetscInt place, PetscInt next) { return next != place + 1; };
      Message& message = messages.emplace_back(
          Message{ranks[k], origin + entries.front(), static_cast<int>(entries.size())});
      if (std::ranges::adjacent_find(entries, is_gap) == entries.end()) continue;
      for (const PetscInt place : entries) message.scattered.push_back(origin + place);
      message.packed.resize(entries.size());
    }
    return messages;
  };
  petsc_call(PetscSFGetRootRanks(forest_.get(), &count, &ranks, &offsets, &places, nullptr));
  received_ = list(first_place_);
  petsc_call(PetscSFGetLeafRanks(forest_.get(), &count, &ranks, &offsets, &places));
  sent_ = list(0);
}

template <class Value>
Halo<Value> Halo<Value>::of_range(const Communicator& ranks, const Ownership& begin_of,
                                  std::int64_t first, std::int64_t end) {
  const std::int64_t own_first = begin_of(ranks.rank());
  const std::int64_t own_end = begin_of(ranks.rank() + 1);
  const std::int64_t last = std::min(end, begin_of(ranks.size()));
  std::vector<Ghost> ghosts;
  for (std::int64_t index = std::max(first, begin_of(0)); index < last; ++index) {
    if (index < own_first || index >= own_end) ghosts.push_back({index - own_first, index});
  }
  return {ranks, begin_of, ghosts};
}

template <class Value>
Halo<Value> Halo<Value>::of_mirrored(const Cable& cable, std::int64_t width) {
  std::vector<Ghost> ghosts;
  for (std::int64_t slot = 0; cable.local_points() > 0 && slot < 2 * width; ++slot) {
    const std::int64_t place = slot - width + (slot < width ? 0 : cable.local_points());
    ghosts.push_back({place, cable.grid().mirrored(cable.begin() + place)});
  }
  return {cable.ranks(), [&](int rank) { return cable.begin_of(rank); }, ghosts};
}

template <class Value>
Halo<Value> Halo<Value>::around_patch(const Communicator& owners, const Partition& partition,
                                      const std::function<Patch(const Patch&)>& frame,
                                      std::int64_t across, std::int64_t up) {
  std::vector<Patch> frames;
  std::vector<std::int64_t> begins = {0};
  for (int rank = 0; rank < owners.size(); ++rank) {
    begins.push_back(begins.back() + frames.emplace_back(frame(partition.patch_of(rank))).size());
  }
  const Patch own = partition.patch_of(owners.rank());
  std::vector<Ghost> ghosts;
  own.widened(across, up).within(partition.whole()).each([&](auto column, auto row) {
    if (own.holds(column, row)) return;
    const int owner = partition.owner_of(column, row);
    ghosts.push_back({frames[owners.rank()].index_of(column, row),
                      begins[owner] + frames[owner].index_of(column, row)});
  });
  return {owners, [&](int rank) { return begins[rank]; }, ghosts};
}

template <class Value>
void Halo<Value>::copy_own(Value* own) const {
  for (const auto [place, index] : own_ghosts_) own[place] = own[index];
}

template <class Value>
void Halo<Value>::fetch(Value* own) {
  copy_own(own);
  if (!forest_) return;
  const ProfiledActivity profiled(Activity::halo);
  Value* const leaves = own + first_place_;
  petsc_call(PetscSFBcastBegin(forest_.get(), unit_of<Value>(), own, leaves, MPI_REPLACE));
  petsc_call(PetscSFBcastEnd(forest_.get(), unit_of<Value>(), own, leaves, MPI_REPLACE));
}

template <class Value>
void Halo<Value>::start(Value* own) {
  const ProfiledActivity profiled(Activity::halo);
  copy_own(own);
  unfinished_ = own;
  const auto values_of = [&](Message& message) {
    return message.packed.empty() ? own + message.place : message.packed.data();
  };
  for (Message& message : sent_) {
    std::ranges::transform(message.scattered, message.packed.begin(),
                           [&](std::int64_t place) { return own[place]; });
    MPI_Isend(values_of(message), message.count, unit_of<Value>(), message.rank, tag_, channel_,
              &requests_.emplace_back());
  }
  for (Message& message : received_) {
    MPI_Irecv(values_of(message), message.count, unit_of<Value>(), message.rank, tag_, channel_,
              &requests_.emplace_back());
  }
}

template <class Value>
bool Halo<Value>::has_arrived() {
  return are_complete(requests_);
}

template <class Value>
void Halo<Value>::finish() {
  complete_all(requests_);
  for (const Message& message : received_) {
    for (std::size_t k = 0; k < message.packed.size(); ++k) {
      unfinished_[message.scattered[k]] = message.packed[k];
    }
  }
}

template class Halo<float>;
template class Halo<double>;

}  // namespace alternans
