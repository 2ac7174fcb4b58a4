#pragma once

#include <petscvec.h>

#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include "alternans/parallel/cable.hpp"

namespace alternans {

/// A number at each point of a cable, as a PETSc vector. Starts at zero. Making one is collective.
class Field {
 public:
  /// A kernel may use `margin` more values on each side of the share, such as for a halo.
  explicit Field(const Cable& cable, std::int64_t margin = 0);

  /// This rank's share: the vector's own storage, which starts on a cache line.
  std::span<double> values() { return share_; }
  std::span<const double> values() const { return share_; }
  /// Takes a copy of `share`, and zeroes the margins. Throws SystemError if its size is wrong.
  void assign(std::span<const double> share);
  Vec vec() const { return vec_.get(); }

 private:
  struct Destroy {
    void operator()(Vec vec) const;
  };
  std::vector<double> storage_;
  std::span<double> share_;
  std::unique_ptr<std::remove_pointer_t<Vec>, Destroy> vec_;
};

/// Fetches the `width` values on each side of a rank's share, from however many ranks hold them,
/// with the cable mirrored at its ends as often as needed. Making and using one is collective.
class Halo {
 public:
  Halo(const Cable& cable, std::int64_t width);

  /// Reads this rank's `share`, and fills `before` and `after`, each of `width` values in the
  /// order of the cable. A rank with no points gets nothing.
  void fetch(std::span<const double> share, std::span<double> before, std::span<double> after);

 private:
  struct Destroy {
    void operator()(PetscSF forest) const;
  };
  std::vector<double> received_;
  std::unique_ptr<std::remove_pointer_t<PetscSF>, Destroy> forest_;
};

}  // namespace alternans
