#pragma once

#include <petscsys.h>

#include <memory>
#include <type_traits>

namespace alternans {

template <class Handle, PetscErrorCode (*destroy)(Handle*)>
struct PetscDestroyer {
  void operator()(Handle handle) const { static_cast<void>(destroy(&handle)); }
};

/// Owns a PETSc object, such as a PetscOwner<Vec, VecDestroy>.
template <class Handle, PetscErrorCode (*destroy)(Handle*)>
using PetscOwner = std::unique_ptr<std::remove_pointer_t<Handle>, PetscDestroyer<Handle, destroy>>;

}  // namespace alternans
