#pragma once

#include <petscvec.h>

#include <span>
#include <vector>

#include "alternans/parallel/mesh.hpp"

namespace alternans {

/// A number at each point of a grid, as a PETSc vector. Starts at zero. Making one is collective.
class Field {
 public:
  /// A kernel may use `margin` more values on each side of the local range, such as for a halo.
  explicit Field(const Cable& cable, std::int64_t margin = 0);
  /// A global vector of the mesh's DM. A rank that owns no points has none.
  explicit Field(const Mesh& mesh);

  /// This rank's local range: the vector's own storage, which starts on a cache line.
  std::span<double> values() { return local_; }
  std::span<const double> values() const { return local_; }
  /// Takes a copy of `values`, and zeroes the margins. Throws SystemError if its size is wrong.
  void assign(std::span<const double> values);
  Vec vec() const { return vec_.get(); }

 private:
  std::vector<double> storage_;
  std::span<double> local_;
  PetscOwner<Vec, VecDestroy> vec_;
};

}  // namespace alternans
