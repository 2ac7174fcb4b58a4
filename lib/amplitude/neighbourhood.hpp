#pragma once

#include <petscvec.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <type_traits>

#include "alternans/parallel/communicator.hpp"

namespace alternans::amplitude {

/// Fetches the values next to a rank's share of an array, from however many ranks hold them, into
/// the memory on each side of the share. Unlike a Halo it stops at the array's ends, and the shares
/// need not be those of a cable. Making and using one is collective.
class Neighbourhood {
 public:
  /// Rank r holds the indices from `begin_of(r)` up to `begin_of(r + 1)`. This rank also wants
  /// those from `first` up to `end` that exist.
  Neighbourhood(const Communicator& ranks, const std::function<std::int64_t(int)>& begin_of,
                std::int64_t first, std::int64_t end);

  void fetch(double* share);

 private:
  struct Destroy {
    void operator()(PetscSF forest) const;
  };
  std::int64_t before_ = 0;
  std::unique_ptr<std::remove_pointer_t<PetscSF>, Destroy> forest_;  // none on a single rank
};

}  // namespace alternans::amplitude
