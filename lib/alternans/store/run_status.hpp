#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "alternans/store/files.hpp"

namespace alternans::store {

enum class RunState { running, stopped, finished, failed };

/// A run's status.txt.
struct RunStatus {
  RunState state = RunState::running;
  std::int64_t beats = 0;        // at most
  std::int64_t beats_done = 0;   // paced
  std::int64_t beats_left = 0;   // at most
  std::int64_t beats_saved = 0;  // paced before the last checkpoint
  double seconds = 0;            // of wall time spent on the beats done, over all jobs
  double seconds_left = 0;       // at the speed of the last job
  std::string failure = {};
  std::int64_t rest_saved = 0;  // [ms] of a sheet's or slab's rests, before the last checkpoint
  double rests_done = 0;        // as the number of beats that would fill them
  double rests_left = 0;

  /// Whether nothing is left to do of a protocol of `planned` beats. An extended one has more.
  bool has_ended(std::int64_t planned) const {
    return beats == planned && (state == RunState::finished || state == RunState::failed);
  }
  /// In beats, with the rests.
  double work_done() const { return static_cast<double>(beats_done) + rests_done; }
  double work_left() const { return static_cast<double>(beats_left) + rests_left; }
  double fraction_done() const;
};

std::string to_text(const RunStatus& status);
/// Nothing for text that to_text() did not write.
std::optional<RunStatus> parse_status(const std::string& text);

/// Nothing if the folder has no readable status. Throws InputError if it has a newer format.
std::optional<RunStatus> read_status(const Path& folder);
void write_status(const Path& folder, const RunStatus& status);

}  // namespace alternans::store
