#include "alternans/parallel/waiting.hpp"

#include <dlfcn.h>
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <string_view>
#include <thread>
#include <utility>

#include "alternans/parallel/communicator.hpp"
#include "alternans/parallel/core_census.hpp"

namespace alternans {
namespace {

// Null unless ranks give way. Its destructor is collective, so exit() must not call it.
CoreCensus* census = nullptr;

/// Calls test(&done), which returns MPI's error code, until it is done.
///
/// A yield hands the core to the awaited rank at once if the two share it. Otherwise it could only
/// hand a whole time slice to another program, for each message. A sleep overruns by tens of
/// microseconds, so it is kept for long waits, and to a small part of them.
template <class Test>
int poll(Test test) {
  using Clock = std::chrono::steady_clock;
  constexpr Clock::duration long_wait = std::chrono::milliseconds(1);
  const Clock::time_point start = Clock::now();
  for (;;) {
    const bool core_is_shared = census->core_is_shared();
    // Open MPI looks for messages only after a test has failed, so the second test finds them.
    for (int attempt = 0; attempt < 2; ++attempt) {
      int done = 0;
      const int error = test(&done);
      if (error != MPI_SUCCESS || done != 0) return error;
    }
    const Clock::duration waited = Clock::now() - start;
    if (waited > long_wait) {
      std::this_thread::sleep_for(std::min(waited / 32, long_wait));
    } else if (core_is_shared) {
      std::this_thread::yield();
    }
  }
}

/// The function that ours replaces: MPI's own, or that of a profiler in LD_PRELOAD.
template <auto mpis_own>
decltype(mpis_own) replaced(const char* name) {
  static void* const next = dlsym(RTLD_NEXT, name);
  return next != nullptr ? reinterpret_cast<decltype(mpis_own)>(next) : mpis_own;
}

/// Calls `nonblocking`, the twin of `blocking`, and then waits.
template <auto blocking, auto nonblocking, class... Arguments>
int complete(const char* name, Arguments... arguments) {
  if (census == nullptr) return replaced<blocking>(name)(arguments...);
  MPI_Request request = MPI_REQUEST_NULL;
  const int error = nonblocking(arguments..., &request);
  return error != MPI_SUCCESS ? error : MPI_Wait(&request, MPI_STATUS_IGNORE);
}

}  // namespace

void start_giving_way() {
  const Communicator world = Communicator::world();
  const char* spin = std::getenv("ALTERNANS_SPIN");
  // All ranks must do the same, since a blocking collective does not match a nonblocking one.
  if (world.size() == 1 || world.any(spin != nullptr && std::string_view(spin) == "1")) return;
  census = new CoreCensus(world.handle());
}

void stop_giving_way() {
  delete std::exchange(census, nullptr);
}

}  // namespace alternans

using alternans::census;
using alternans::complete;
using alternans::poll;
using alternans::replaced;

// MPI's profiling interface lets a program define any MPI_ function, for its libraries too, and
// keeps the original as PMPI_. These are weak, so that a program's own definitions come first.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): each MPI has its own names
extern "C" {

[[gnu::weak]] int MPI_Wait(MPI_Request* request, MPI_Status* status) {
  if (census == nullptr) return replaced<PMPI_Wait>(__func__)(request, status);
  return poll([&](int* done) { return PMPI_Test(request, done, status); });
}

[[gnu::weak]] int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  if (census == nullptr) return replaced<PMPI_Waitall>(__func__)(count, requests, statuses);
  return poll([&](int* done) { return PMPI_Testall(count, requests, done, statuses); });
}

[[gnu::weak]] int MPI_Waitany(int count, MPI_Request* requests, int* index, MPI_Status* status) {
  if (census == nullptr) return replaced<PMPI_Waitany>(__func__)(count, requests, index, status);
  return poll([&](int* done) { return PMPI_Testany(count, requests, index, done, status); });
}

[[gnu::weak]] int MPI_Waitsome(int count, MPI_Request* requests, int* done_count, int* indices,
                               MPI_Status* statuses) {
  if (census == nullptr) {
    return replaced<PMPI_Waitsome>(__func__)(count, requests, done_count, indices, statuses);
  }
  return poll([&](int* done) {
    const int error = PMPI_Testsome(count, requests, done_count, indices, statuses);
    *done = *done_count;
    return error;
  });
}

[[gnu::weak]] int MPI_Probe(int source, int tag, MPI_Comm ranks, MPI_Status* status) {
  if (census == nullptr) return replaced<PMPI_Probe>(__func__)(source, tag, ranks, status);
  return poll([&](int* done) { return PMPI_Iprobe(source, tag, ranks, done, status); });
}

[[gnu::weak]] int MPI_Recv(void* values, int count, MPI_Datatype type, int source, int tag,
                           MPI_Comm ranks, MPI_Status* status) {
  // A nonblocking receive from no one does not give the same status in every MPI.
  if (census == nullptr || source == MPI_PROC_NULL) {
    return replaced<PMPI_Recv>(__func__)(values, count, type, source, tag, ranks, status);
  }
  MPI_Request request = MPI_REQUEST_NULL;
  const int error = PMPI_Irecv(values, count, type, source, tag, ranks, &request);
  return error != MPI_SUCCESS ? error : MPI_Wait(&request, status);
}

[[gnu::weak]] int MPI_Sendrecv(const void* sent, int sent_count, MPI_Datatype sent_type, int target,
                               int sent_tag, void* received, int count, MPI_Datatype type,
                               int source, int tag, MPI_Comm ranks, MPI_Status* status) {
  if (census == nullptr) {
    return replaced<PMPI_Sendrecv>(__func__)(sent, sent_count, sent_type, target, sent_tag,
                                             received, count, type, source, tag, ranks, status);
  }
  MPI_Request request = MPI_REQUEST_NULL;
  int error = PMPI_Isend(sent, sent_count, sent_type, target, sent_tag, ranks, &request);
  if (error == MPI_SUCCESS) error = MPI_Recv(received, count, type, source, tag, ranks, status);
  return error != MPI_SUCCESS ? error : MPI_Wait(&request, MPI_STATUS_IGNORE);
}

[[gnu::weak]] int MPI_Send(const void* values, int count, MPI_Datatype type, int target, int tag,
                           MPI_Comm ranks) {
  return complete<PMPI_Send, PMPI_Isend>(__func__, values, count, type, target, tag, ranks);
}

[[gnu::weak]] int MPI_Barrier(MPI_Comm ranks) {
  return complete<PMPI_Barrier, PMPI_Ibarrier>(__func__, ranks);
}

[[gnu::weak]] int MPI_Bcast(void* values, int count, MPI_Datatype type, int root, MPI_Comm ranks) {
  return complete<PMPI_Bcast, PMPI_Ibcast>(__func__, values, count, type, root, ranks);
}

[[gnu::weak]] int MPI_Reduce(const void* sent, void* received, int count, MPI_Datatype type,
                             MPI_Op operation, int root, MPI_Comm ranks) {
  return complete<PMPI_Reduce, PMPI_Ireduce>(__func__, sent, received, count, type, operation, root,
                                             ranks);
}

[[gnu::weak]] int MPI_Allreduce(const void* sent, void* received, int count, MPI_Datatype type,
                                MPI_Op operation, MPI_Comm ranks) {
  return complete<PMPI_Allreduce, PMPI_Iallreduce>(__func__, sent, received, count, type, operation,
                                                   ranks);
}

[[gnu::weak]] int MPI_Scan(const void* sent, void* received, int count, MPI_Datatype type,
                           MPI_Op operation, MPI_Comm ranks) {
  return complete<PMPI_Scan, PMPI_Iscan>(__func__, sent, received, count, type, operation, ranks);
}

[[gnu::weak]] int MPI_Gather(const void* sent, int sent_count, MPI_Datatype sent_type,
                             void* received, int count, MPI_Datatype type, int root,
                             MPI_Comm ranks) {
  return complete<PMPI_Gather, PMPI_Igather>(__func__, sent, sent_count, sent_type, received, count,
                                             type, root, ranks);
}

[[gnu::weak]] int MPI_Gatherv(const void* sent, int sent_count, MPI_Datatype sent_type,
                              void* received, const int* counts, const int* offsets,
                              MPI_Datatype type, int root, MPI_Comm ranks) {
  return complete<PMPI_Gatherv, PMPI_Igatherv>(__func__, sent, sent_count, sent_type, received,
                                               counts, offsets, type, root, ranks);
}

[[gnu::weak]] int MPI_Allgather(const void* sent, int sent_count, MPI_Datatype sent_type,
                                void* received, int count, MPI_Datatype type, MPI_Comm ranks) {
  return complete<PMPI_Allgather, PMPI_Iallgather>(__func__, sent, sent_count, sent_type, received,
                                                   count, type, ranks);
}

[[gnu::weak]] int MPI_Allgatherv(const void* sent, int sent_count, MPI_Datatype sent_type,
                                 void* received, const int* counts, const int* offsets,
                                 MPI_Datatype type, MPI_Comm ranks) {
  return complete<PMPI_Allgatherv, PMPI_Iallgatherv>(__func__, sent, sent_count, sent_type,
                                                     received, counts, offsets, type, ranks);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
