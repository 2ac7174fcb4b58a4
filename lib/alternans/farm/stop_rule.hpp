#pragma once

#include <string>

#include "alternans/experiment/clock.hpp"
#include "alternans/farm/run.hpp"
#include "alternans/model/settings.hpp"

namespace alternans {

/// When this process has to stop: on a signal, or a little before --walltime or its job's end.
class StopRule {
 public:
  explicit StopRule(const RunOptions& options);

  /// If it were to go on for `seconds_needed`.
  bool is_due(double seconds_needed) const;
  /// Collective. Why the ranks stopped, such as "on SIGTERM".
  std::string reason(const Communicator& ranks) const;

 private:
  Clock::time_point started_;
  double seconds_ = infinity;  // after started_
  const char* limit_ = "";
};

}  // namespace alternans
