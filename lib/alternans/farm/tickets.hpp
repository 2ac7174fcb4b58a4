#pragma once

#include <cstdint>
#include <filesystem>

#include "alternans/parallel/communicator.hpp"

namespace alternans {

/// Gives each of the numbers 0, 1, 2, ... to one of a job's groups, at once and with no dispatcher.
///
/// To take a number is to create a file of that name, which is atomic on Lustre and NFS and needs
/// no locks. A counter in MPI would make a group wait whenever the rank that holds it is computing.
class Tickets {
 public:
  /// Collective. If only one group takes tickets, they need no files.
  Tickets(const Communicator& ranks, const std::filesystem::path& folder, bool is_contested);
  /// The root removes the files, so all groups must have finished.
  ~Tickets();
  Tickets(const Tickets&) = delete;
  Tickets& operator=(const Tickets&) = delete;

  std::int64_t take();

  /// Passes a stop on to the other groups.
  void close() const;
  bool is_closed() const;

 private:
  bool is_taken(std::int64_t ticket) const;

  std::filesystem::path folder_;
  bool is_root_;
  std::int64_t next_ = 0;  // all before it are taken
};

}  // namespace alternans
