#pragma once

#include <petscsf.h>

#include <cstdint>
#include <functional>
#include <vector>

#include "alternans/parallel/cable.hpp"
#include "alternans/parallel/partition.hpp"
#include "alternans/parallel/petsc_object.hpp"

namespace alternans {

/// Copies entries of a distributed array into the memory around each rank's local range, from
/// however many ranks hold them. It is a PETSc star forest, since a DMDA refuses a stencil that is
/// wider than a local range. Making and using one is collective.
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
  /// Each rank wants those entries from `first` up to `end` that exist, in their order.
  static Halo of_range(const Communicator& ranks, const Ownership& begin_of, std::int64_t first,
                       std::int64_t end);
  /// Each rank with points wants `width` on each side, of a cable that is mirrored at its ends.
  static Halo of_mirrored(const Cable& cable, std::int64_t width);
  /// Each of the `owners` of a patch holds the entries of its `frame`, row by row. It wants those
  /// of other patches within `across` columns and `up` rows of its own.
  static Halo around_patch(const Communicator& owners, const Partition& partition,
                           const std::function<Patch(const Patch&)>& frame, std::int64_t across,
                           std::int64_t up);

  /// `own` points to the rank's first entry.
  void fetch(Value* own);

  /// The same in parts, between which a rank can do other work. The entries that are sent and
  /// received must be left alone until finish().
  /// A star forest cannot be asked whether it has arrived, so these send plain MPI messages along
  /// its edges. docs/method/architecture.md has the measurement.
  void start(Value* own);
  /// Whether finish() would return at once.
  bool has_arrived();
  void finish();

 private:
  struct Message {
    int rank = 0;
    std::int64_t place = 0;
    int count = 0;
    std::vector<std::int64_t> scattered = {};  // the places, unless they are adjacent
    std::vector<Value> packed = {};
  };

  void copy_own(Value* own) const;
  void list_messages();

  Communicator ranks_;             // which must outlive the forest
  std::vector<Ghost> own_ghosts_;  // with indices counted from the rank's first entry
  std::int64_t first_place_ = 0;
  PetscOwner<PetscSF, PetscSFDestroy> forest_;  // none on a single rank
  MPI_Comm channel_ = MPI_COMM_NULL;            // the forest's own
  PetscMPIInt tag_ = 0;                         // that no other message on it has
  std::vector<Message> sent_;
  std::vector<Message> received_;
  std::vector<MPI_Request> requests_;
  Value* unfinished_ = nullptr;  // what start() was given
};

extern template class Halo<float>;
extern template class Halo<double>;

}  // namespace alternans
