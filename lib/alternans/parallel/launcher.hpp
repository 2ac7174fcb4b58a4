#pragma once

#include <cstdlib>

namespace alternans {

/// Whether mpirun or srun started this process. It needs no MPI.
inline bool has_launcher() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
         std::getenv("PMI_RANK") != nullptr;
}

}  // namespace alternans
