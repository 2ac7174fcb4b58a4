#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "alternans/parallel/communicator.hpp"
#include "alternans/store/files.hpp"

namespace alternans::store {

/// Takes the ranks through collective calls on one file, so that an error on any rank ends all.
///
/// The ranks agree on the outcome of each step before the next. But a rank that fails inside HDF5
/// or MPI-IO may leave the others waiting there, where no message reaches them. If they do not come
/// out within a few seconds of an error, the whole job is aborted with status 1.
class Lockstep {
 public:
  Lockstep(Communicator ranks, Path file);
  ~Lockstep();
  Lockstep(const Lockstep&) = delete;
  Lockstep& operator=(const Lockstep&) = delete;

  /// Collective. `work` may communicate. Throws on every rank if it throws on any.
  void step(const std::function<void()>& work);
  /// The same for a step that can hang with no error on any rank, and so gets only `seconds`.
  void step(const std::function<void()>& work, double seconds);

 private:
  static void note_error_of_mpi(MPI_File* file, int* code, ...);
  void abort_after(double seconds, const std::string& reason);
  void count_down();

  Communicator ranks_;
  Path file_;
  MPI_Errhandler former_handler_ = MPI_ERRHANDLER_NULL;
  std::mutex mutex_;  // guards the next two
  double seconds_left_;
  std::string reason_;
  std::jthread watchdog_;
};

}  // namespace alternans::store
