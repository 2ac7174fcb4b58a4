#include "alternans/parallel/session.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "alternans/parallel/errors.hpp"
#include "alternans/parallel/profile.hpp"
#include "alternans/parallel/waiting.hpp"

namespace alternans {

Session::Session() {
  int mpi_running = 0;
  MPI_Initialized(&mpi_running);
  if (mpi_running == 0) {
    // Started bare, Open MPI would fork a daemon that only MPI_Comm_spawn needs.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    MPI_Init(nullptr, nullptr);
    owns_mpi_ = true;
    start_giving_way();
  }
  PetscBool petsc_running = PETSC_FALSE;
  petsc_call(PetscInitialized(&petsc_running));
  if (petsc_running == PETSC_FALSE) {
    // PETSc's handler would abort on SIGTERM, which here asks for a checkpoint.
    petsc_call(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
    petsc_call(PetscInitializeNoArguments());
    owns_petsc_ = true;
#ifdef MPICH
    // Between hosts, MPICH 5.0 over UCX at times never completes a receive from any source, which
    // PETSc's default way of setting up a PetscSF posts. This way probes for the source first.
    petsc_call(PetscCommBuildTwoSidedSetType(PETSC_COMM_WORLD, PETSC_BUILDTWOSIDED_IBARRIER));
#endif
  }
  register_profile();
}

Session::~Session() {
  if (owns_petsc_) static_cast<void>(PetscFinalize());
  if (!owns_mpi_) return;
  stop_giving_way();
  MPI_Finalize();
}

void petsc_call(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  static_cast<void>(PetscErrorMessage(code, &text, nullptr));
  throw SystemError(
      fmt::format("PETSc error {}: {}", static_cast<int>(code), text != nullptr ? text : "?"));
}

}  // namespace alternans
