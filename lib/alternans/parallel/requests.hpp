#pragma once

#include <mpi.h>

#include <vector>

#include "alternans/parallel/profile.hpp"

// Messages of a halo that are under way. Both functions empty the list once all are complete.
namespace alternans {

inline bool are_complete(std::vector<MPI_Request>& requests) {
  // Open MPI looks for messages only after a test has failed, so the second test finds them.
  for (int test = 0; test < 2 && !requests.empty(); ++test) {
    int done = 0;
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
    if (done != 0) requests.clear();
  }
  return requests.empty();
}

inline void complete_all(std::vector<MPI_Request>& requests) {
  if (requests.empty()) return;
  const ProfiledActivity profiled(Activity::halo);
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  requests.clear();
}

}  // namespace alternans
