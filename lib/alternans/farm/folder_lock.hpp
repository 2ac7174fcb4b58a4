#pragma once

#include <filesystem>
#include <optional>

#include "alternans/parallel/communicator.hpp"
#include "alternans/store/liveness.hpp"
#include "alternans/store/locks.hpp"

namespace alternans {

/// A job's hold on its output folder, alone or with others that share a sweep.
class FolderLock {
 public:
  /// Collective. Makes the folder, and keeps other jobs from setting it up until end_set_up().
  /// Throws InputError if it is in use, or if jobs cannot share it safely.
  FolderLock(const Communicator& ranks, const std::filesystem::path& folder, bool shares);

  // These two are for the root.
  bool is_alone() const { return is_alone_; }
  void end_set_up() const;

 private:
  void acquire(const std::filesystem::path& folder, bool shares);

  std::optional<store::Locks> locks_;
  std::optional<store::LivenessFile> liveness_;
  bool is_alone_ = false;
};

}  // namespace alternans
