#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "alternans/parallel/cable.hpp"
#include "alternans/parallel/star_forest.hpp"

namespace alternans {

/// Copies entries of a distributed array into the memory around each rank's local range, from
/// however many ranks hold them. Making and using one is collective.
template <class Value>
class Halo {
 public:
  /// Rank r holds the entries from begin_of(r) up to begin_of(r + 1).
  using Ownership = std::function<std::int64_t(int)>;
  struct Ghost {
    std::int64_t place = 0;  // of the copy, counted from the rank's first entry
    std::int64_t index = 0;  // of the entry in the whole array
  };

  Halo(const Communicator& ranks, const Ownership& begin_of, const std::vector<Ghost>& ghosts);
  /// This rank has `entries` that others may copy.
  Halo(const Communicator& ranks, std::int64_t entries, std::vector<StarForest::Leaf> leaves);
  /// Each rank wants those entries from `first` up to `end` that exist, in their order.
  static Halo of_range(const Communicator& ranks, const Ownership& begin_of, std::int64_t first,
                       std::int64_t end);

  /// `own` points to the rank's first entry.
  void fetch(Value* own);

 private:
  std::vector<StarForest::Leaf> own_leaves_;
  std::optional<StarForest> forest_;  // none on a single rank
};

extern template class Halo<float>;
extern template class Halo<double>;

}  // namespace alternans
