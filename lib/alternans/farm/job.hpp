#pragma once

#include <filesystem>

#include "alternans/experiment/assignment.hpp"
#include "alternans/farm/console.hpp"
#include "alternans/farm/run.hpp"
#include "alternans/farm/stop_rule.hpp"
#include "alternans/farm/survey.hpp"

namespace alternans {

/// What the folder of a run holds, as one rank sees it.
struct RunReport {
  std::optional<store::RunStatus> status;
  std::string summary;
  bool has_ended = false;  // by its status, and with its results and every row of its summary
};

/// One call of run(), once it has been admitted to its folder.
struct Job {
  const Communicator& ranks;
  const input::Plan& plan;
  const Survey& survey;
  const std::filesystem::path& folder;
  const RunOptions& options;
  const StopRule& stop_rule;
  Console& console;

  // None of these communicates.
  std::filesystem::path folder_of(std::int64_t index) const;
  Assignment assign(std::int64_t index, const Communicator& group) const;
  RunReport report(std::int64_t index) const;
};

/// Collective.
Outcome run_sweep(const Job& job);

}  // namespace alternans
