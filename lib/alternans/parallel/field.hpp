#pragma once

#include <petscvec.h>

#include <span>
#include <vector>

#include "alternans/parallel/domain.hpp"
#include "alternans/parallel/petsc_object.hpp"

namespace alternans {

/// A number at each point of a grid, as a PETSc vector. Starts at zero. Making one is collective.
class Field {
 public:
  /// A kernel may use `margin` more values on each side of the local range, such as for a halo.
  Field(const Communicator& ranks, std::int64_t local_points, std::int64_t margin = 0);
  explicit Field(const Domain& domain, std::int64_t margin = 0)
      : Field(domain.ranks(), domain.local_points(), margin) {}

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
