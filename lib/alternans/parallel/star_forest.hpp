#pragma once

#include <petscsf.h>

#include <cstdint>
#include <span>
#include <vector>

#include "alternans/parallel/communicator.hpp"
#include "alternans/parallel/petsc_object.hpp"

namespace alternans {

/// MPI's type for a value that is made of so many doubles.
class DoublesType {
 public:
  explicit DoublesType(std::int64_t count) {
    MPI_Type_contiguous(static_cast<int>(count), MPI_DOUBLE, &type_);
    MPI_Type_commit(&type_);
  }
  DoublesType(const DoublesType&) = delete;
  DoublesType& operator=(const DoublesType&) = delete;
  ~DoublesType() { MPI_Type_free(&type_); }
  operator MPI_Datatype() const { return type_; }

 private:
  MPI_Datatype type_ = MPI_DATATYPE_NULL;
};

/// Which entries of other ranks' arrays a rank copies, as a PetscSF. Making and using one is
/// collective.
class StarForest {
 public:
  /// A copy at `place` in this rank's array, of the `entry` in that of `rank`.
  struct Leaf {
    std::int64_t place = 0;
    int rank = 0;
    std::int64_t entry = 0;
  };
  /// The places that go to or come from one other rank, in the same order on both.
  struct Edge {
    int rank = 0;
    std::vector<std::int64_t> places;
  };

  /// This rank has `entries` that others may copy.
  StarForest(const Communicator& ranks, std::int64_t entries, std::span<const Leaf> leaves);

  void copy_to_leaves(MPI_Datatype unit, const void* entries, void* places) const;
  /// Only if no entry has two leaves.
  void copy_from_leaves(MPI_Datatype unit, const void* places, void* entries) const;

  /// A PetscSF cannot be asked whether a copy has arrived. So those who work while they wait send
  /// plain MPI messages along these edges. docs/method/architecture.md has the measurement.
  std::vector<Edge> sent() const;
  std::vector<Edge> received() const;
  void send(const void* bytes, std::size_t count, int rank, MPI_Request& request) const;
  void receive(void* bytes, std::size_t count, int rank, MPI_Request& request) const;

 private:
  Communicator ranks_;  // which must outlive the forest
  PetscOwner<PetscSF, PetscSFDestroy> forest_;
  std::int64_t first_place_ = 0;      // since a PetscSF has no negative ones
  MPI_Comm channel_ = MPI_COMM_NULL;  // the forest's own
  PetscMPIInt tag_ = 0;               // that no other message on it has
};

}  // namespace alternans
