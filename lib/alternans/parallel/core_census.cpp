#include "alternans/parallel/core_census.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>

namespace alternans {

CoreCensus::CoreCensus(MPI_Comm ranks) {
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
  // A site may have switched off the part of its MPI that shares memory.
  MPI_Comm_set_errhandler(host, MPI_ERRORS_RETURN);
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(host, &rank);
  MPI_Comm_size(host, &size);
  MPI_Aint bytes = rank == 0 ? CPU_SETSIZE * sizeof(int) : 0;
  int unit = sizeof(int);
  void* counts = nullptr;
  if (size > 1 &&
      MPI_Win_allocate_shared(bytes, unit, MPI_INFO_NULL, host, &counts, &window_) == MPI_SUCCESS) {
    MPI_Win_shared_query(window_, 0, &bytes, &unit, &counts);
    ranks_on_core_ = static_cast<int*>(counts);
    if (rank == 0) std::fill_n(ranks_on_core_, CPU_SETSIZE, 0);
    MPI_Barrier(host);
  }
  MPI_Comm_free(&host);
}

CoreCensus::~CoreCensus() {
  if (ranks_on_core_ != nullptr) MPI_Win_free(&window_);
}

bool CoreCensus::core_is_shared() {
  const int core = sched_getcpu();
  if (ranks_on_core_ == nullptr || core < 0 || core >= CPU_SETSIZE) return false;
  if (core != core_) {
    if (core_ >= 0) --std::atomic_ref(ranks_on_core_[core_]);
    ++std::atomic_ref(ranks_on_core_[core]);
    core_ = core;
  }
  return std::atomic_ref(ranks_on_core_[core]).load() > 1;
}

}  // namespace alternans
