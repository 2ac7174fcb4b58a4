#pragma once

#include <petscdm.h>

#include "alternans/parallel/cable.hpp"
#include "alternans/parallel/petsc_object.hpp"

namespace alternans {

/// A cable's decomposition as a PETSc DMDA, which lays out its vectors.
class Mesh {
 public:
  /// Collective.
  explicit Mesh(Cable cable);

  const Cable& cable() const { return cable_; }
  /// The ranks that own points, or on the other ranks those that own none.
  const Communicator& owners() const { return owners_; }
  /// Null on a rank that owns no points: a DMDA refuses to have more ranks than points.
  DM dm() const { return dm_.get(); }

 private:
  Cable cable_;
  Communicator owners_;
  PetscOwner<DM, DMDestroy> dm_;
};

}  // namespace alternans
