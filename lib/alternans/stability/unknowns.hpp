#pragma once

#include <petscvec.h>

#include "alternans/model/beat_map.hpp"
#include "alternans/parallel/petsc_object.hpp"

namespace alternans::stability {

using Vector = PetscOwner<Vec, VecDestroy>;

/// The unknowns of a beat map as one PETSc vector. Each is divided by its size, and all by the root
/// of the number of points, so that a norm is the root mean square over the tissue.
class Unknowns {
 public:
  Unknowns(Domain domain, Fields sizes);

  const Communicator& ranks() const { return domain_.ranks(); }
  PetscInt local_count() const { return local_count_; }
  /// Collective.
  Vector make_vector() const;
  /// Collective. Numbers from -1 to 1 that do not depend on the ranks.
  Vector random_vector(std::uint64_t seed) const;

  /// What `fields` lacks is 0.
  void pack(const Fields& fields, Vec vector) const;
  /// NaN where there is no unknown.
  Fields unpack(Vec vector) const;
  /// Collective. Of the vector that pack() would give.
  double norm(const Fields& fields) const;
  /// Collective. The largest value over its size.
  double largest_part(Vec vector) const;

 private:
  Domain domain_;
  Fields sizes_;
  PetscInt local_count_ = 0;
};

/// `first` + `factor` `second` in each field of `first`. It is left as it is where `second` has no
/// value.
Fields combine(Fields first, double factor, const Fields& second);

}  // namespace alternans::stability
