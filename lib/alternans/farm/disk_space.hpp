#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "alternans/experiment/output_size.hpp"
#include "alternans/farm/run.hpp"

namespace alternans {

/// Adds up what the runs of a plan will write, and compares it with the free space.
class DiskDemand {
 public:
  void add(const input::CheckedRun& run, const Experiment& experiment);

  /// Throws InputError if what is still to be written cannot fit. Returns a warning if it may not,
  /// and otherwise an empty text. Only reads, and does not communicate.
  std::string check(const input::Plan& plan, const std::filesystem::path& folder,
                    const RunOptions& options, int ranks) const;

 private:
  struct RunOutput {
    input::CheckedRun run;
    std::int64_t beats;
    OutputSize smallest;
    OutputSize largest;
  };
  static std::vector<RunOutput> still_to_write(const std::vector<RunOutput>& outputs,
                                               const input::Plan& plan,
                                               const std::filesystem::path& folder);
  static double peak(const std::vector<RunOutput>& outputs, OutputSize RunOutput::*size,
                     int runs_at_once);
  std::string remedy(const input::Plan& plan) const;

  std::vector<RunOutput> outputs_;
  bool has_traces_ = false;
  bool has_activations_ = false;
  Grid grid_;  // of a run with the most axes
};

}  // namespace alternans
