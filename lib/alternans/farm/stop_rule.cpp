#include "alternans/farm/stop_rule.hpp"

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <ctime>

#include "alternans/experiment/stop.hpp"

namespace alternans {
namespace {

/// Leaves time for the last checkpoint and for MPI to shut down.
double with_margin(double seconds) {
  return seconds - std::min({0.2 + 0.05 * seconds, 0.25 * seconds, 60.0});
}

}  // namespace

StopRule::StopRule(const RunOptions& options) : started_(options.started) {
  if (options.walltime) {
    seconds_ = with_margin(*options.walltime);
    limit_ = "before the walltime";
  }
  const char* job_end = std::getenv("SLURM_JOB_END_TIME");  // in seconds since 1970
  const long long end = job_end != nullptr ? std::strtoll(job_end, nullptr, 10) : 0;
  const auto left = static_cast<double>(end - std::time(nullptr));
  // An end long past is that of another job, or of one whose limit has been raised.
  if (left > -60 && with_margin(seconds_since(started_) + left - 1) < seconds_) {
    seconds_ = with_margin(seconds_since(started_) + left - 1);
    limit_ = "before the job's time limit";
  }
}

bool StopRule::is_due(double seconds_needed) const {
  return stop_signal() != 0 || seconds_since(started_) + seconds_needed >= seconds_;
}

std::string StopRule::reason(const Communicator& ranks) const {
  switch (ranks.max(std::int64_t{stop_signal()})) {
    case SIGUSR1:
      return "on SIGUSR1";
    case SIGTERM:
      return "on SIGTERM";
    case SIGINT:
      return "on SIGINT";
    default:
      return limit_;
  }
}

}  // namespace alternans
