#pragma once

#include <cstdint>
#include <optional>

#include "alternans/store/files.hpp"

namespace alternans::store {

/// The locks of an output folder, each a byte of one file. The kernel drops them when their holder
/// ends in any way, so none is ever stale. Where the file system has none, every request succeeds.
class Locks {
 public:
  using Slot = std::int64_t;
  static constexpr Slot job = 0;      // held by a job's first rank; shared by jobs that share
  static constexpr Slot workers = 1;  // shared by all groups of ranks, which can outlive that one
  static constexpr Slot set_up = 2;
  static constexpr Slot summary = 3;
  static constexpr Slot run(std::int64_t index) { return 16 + index; }

  enum class Role { holder, observer };
  enum class Kind { exclusive, shared };

  /// A holder creates the file. An observer only reads, and only asks is_held().
  Locks(const Path& folder, Role role);

  /// False if there are none, or if the mount is known to keep them to one host.
  bool are_supported() const;
  /// Gives up after `patience` seconds.
  bool acquire(Slot slot, Kind kind, double patience = 0) const;
  void release(Slot slot) const;
  /// Whether anyone else holds it.
  bool is_held(Slot slot) const;

 private:
  /// The result of fcntl(), as an error number or 0. `type` is also what a query finds.
  int control(int command, Slot slot, short& type) const;

  std::optional<OpenFile> file_;
};

}  // namespace alternans::store
