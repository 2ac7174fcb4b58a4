#pragma once

#include <optional>
#include <thread>

#include "alternans/store/files.hpp"

namespace alternans::store {

/// A file in the output folder that changes every second while its job runs. It shows the job to
/// hosts that cannot see its locks.
class LivenessFile {
 public:
  explicit LivenessFile(const Path& folder);
  ~LivenessFile();
  LivenessFile(const LivenessFile&) = delete;
  LivenessFile& operator=(const LivenessFile&) = delete;

  /// Absent if the disk had no room for it.
  const Path& path() const { return path_; }

  /// Whether another job runs in the folder. Of two jobs that ask at once, at least one finds the
  /// other. It watches a recent file for some seconds, and removes those of jobs that have died.
  bool finds_another() const;

  /// Whether any job has changed its file in the last minutes. Only reads, and does not wait.
  static bool is_recent_in(const Path& folder);

 private:
  Path path_;
  std::optional<OpenFile> file_;
  std::jthread updater_;
};

}  // namespace alternans::store
