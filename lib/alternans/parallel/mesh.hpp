#pragma once

#include <petscdm.h>

#include "alternans/parallel/cable.hpp"
#include "alternans/parallel/partition.hpp"
#include "alternans/parallel/petsc_object.hpp"

namespace alternans {

/// A grid's decomposition as a PETSc DMDA, which lays out its vectors. Making one is collective.
class Mesh {
 public:
  explicit Mesh(const Cable& cable);
  /// Of a sheet.
  Mesh(const Communicator& ranks, const Grid& grid, const Partition& partition);

  const Domain& domain() const { return domain_; }
  /// The ranks that own points, or on the other ranks those that own none.
  const Communicator& owners() const { return owners_; }
  /// Null on a rank that owns no points: a DMDA refuses to have more ranks than points.
  DM dm() const { return dm_.get(); }

 private:
  Domain domain_;
  Communicator owners_;
  PetscOwner<DM, DMDestroy> dm_;
};

}  // namespace alternans
