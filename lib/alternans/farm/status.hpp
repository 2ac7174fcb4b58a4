#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace alternans {

/// How far the work in an output folder has come. A single run counts as a sweep of one.
struct FolderStatus {
  bool is_sweep = false;
  std::int64_t runs = 0;
  std::int64_t done = 0;
  std::int64_t running = 0;
  std::int64_t failed = 0;
  std::int64_t stopped = 0;  // begun, and in no live job's hands
  std::int64_t waiting = 0;
  std::int64_t beats_done = 0;
  std::int64_t beats = 0;              // at most
  std::int64_t beats_saved = 0;        // those that a kill would not lose
  double fraction_done = 0;            // of the expected computing time
  std::optional<double> seconds_left;  // at the speed so far
  std::vector<std::string> failures;   // the first few
  std::int64_t rest_saved = 0;  // [ms] of rests on sheets and slabs that a kill would not lose
};

/// Only reads, does not need MPI, and is safe while a job runs. Throws InputError if `folder` is
/// not an output folder.
FolderStatus folder_status(const std::filesystem::path& folder);

/// The lines that `alternans status` prints, each with its line end.
std::string to_string(const FolderStatus& status);

}  // namespace alternans
