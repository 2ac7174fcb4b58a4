#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "alternans/input/experiment.hpp"
#include "alternans/parallel/communicator.hpp"
#include "alternans/store/run_status.hpp"

namespace alternans {

/// Whoever hands out a run. None of these calls communicates.
class Supervisor {
 public:
  virtual ~Supervisor() = default;

  /// Asked on every rank, many times a second: whether to stop now, if the next chance would end
  /// `seconds_needed` later.
  virtual bool must_stop(double seconds_needed) = 0;
  // The rest is called on the run's root.
  virtual void show_progress(const store::RunStatus& status) = 0;
  virtual void inform(const std::string& line) = 0;
  virtual void warn(const std::string& line) = 0;
};

/// One run, given to a group of ranks that alone may write its folder.
struct Assignment {
  Communicator ranks;
  Experiment experiment;
  std::int64_t index = 0;
  std::filesystem::path folder;
  std::filesystem::path origin;  // the checkpoint that `initial.from` stands for
  /// The parameters that have a column in summary.csv.
  std::vector<std::string> summary_parameters;
  /// Throws InputError unless the run can go on from a file that was written for this input.
  std::function<void(const std::string& input, const std::filesystem::path& file)> check_input;
  double status_every = 1;  // [s]
};

/// Collective. Takes the run from its last checkpoint, or its start, until it has finished, failed
/// or been stopped. The status is complete on the root; the other ranks know its state.
store::RunStatus carry_out(const Assignment& assignment, Supervisor& supervisor);

}  // namespace alternans
