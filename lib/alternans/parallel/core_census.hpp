#pragma once

#include <mpi.h>

namespace alternans {

/// Counts the ranks on each core of this host, in memory that they share. Making and destroying
/// one is collective.
class CoreCensus {
 public:
  explicit CoreCensus(MPI_Comm ranks);
  ~CoreCensus();
  CoreCensus(const CoreCensus&) = delete;
  CoreCensus& operator=(const CoreCensus&) = delete;

  /// Notes the core that this rank is on now, and tells whether another was last seen there.
  /// It is never true where MPI cannot share memory.
  bool core_is_shared();

 private:
  MPI_Win window_ = MPI_WIN_NULL;
  int* ranks_on_core_ = nullptr;
  int core_ = -1;
};

}  // namespace alternans
