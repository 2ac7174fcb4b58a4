#include "alternans/parallel/halo.hpp"

#include <algorithm>

namespace alternans {
namespace {

template <class Ghosts, class Ownership>
std::vector<StarForest::Leaf> leaves_of(const Ghosts& ghosts, const Ownership& begin_of,
                                        int ranks) {
  std::vector<std::int64_t> begins(ranks + 1);
  for (int rank = 0; rank <= ranks; ++rank) begins[rank] = begin_of(rank);
  std::vector<StarForest::Leaf> leaves;
  for (const auto [place, index] : ghosts) {
    const auto owner = std::ranges::upper_bound(begins, index) - 1;
    leaves.push_back({place, static_cast<int>(owner - begins.begin()), index - *owner});
  }
  return leaves;
}

}  // namespace

template <class Value>
Halo<Value>::Halo(const Communicator& ranks, const Ownership& begin_of,
                  const std::vector<Ghost>& ghosts)
    : Halo(ranks, begin_of(ranks.rank() + 1) - begin_of(ranks.rank()),
           leaves_of(ghosts, begin_of, ranks.size())) {}

template <class Value>
Halo<Value>::Halo(const Communicator& ranks, std::int64_t entries,
                  std::vector<StarForest::Leaf> leaves) {
  const auto is_own = [&](const StarForest::Leaf& leaf) { return leaf.rank == ranks.rank(); };
  std::ranges::copy_if(leaves, std::back_inserter(own_leaves_), is_own);
  std::erase_if(leaves, is_own);
  if (ranks.size() > 1) forest_.emplace(ranks, entries, leaves);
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
void Halo<Value>::fetch(Value* own) {
  for (const StarForest::Leaf& leaf : own_leaves_) own[leaf.place] = own[leaf.entry];
  if (forest_) {
    forest_->copy_to_leaves(std::is_same_v<Value, float> ? MPI_FLOAT : MPI_DOUBLE, own, own);
  }
}

template class Halo<float>;
template class Halo<double>;

}  // namespace alternans
