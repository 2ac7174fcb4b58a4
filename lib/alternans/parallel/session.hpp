#pragma once

#include <petscsys.h>

namespace alternans {

/// Keeps MPI and PETSc running for its lifetime. Make one, first thing in main(). It leaves alone
/// whichever of the two the program has started itself.
class Session {
 public:
  Session();
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

 private:
  bool owns_mpi_ = false;
  bool owns_petsc_ = false;
};

/// PetscCall for code that reports by exceptions: throws SystemError if the call failed.
void petsc_call(PetscErrorCode code);

}  // namespace alternans
