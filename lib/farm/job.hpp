#pragma once

#include <filesystem>

#include "alternans/experiment/assignment.hpp"
#include "alternans/farm/console.hpp"
#include "alternans/farm/run.hpp"
#include "alternans/farm/stop_rule.hpp"
#include "alternans/farm/survey.hpp"

namespace alternans {

/// One call of run(), once it has been admitted to its folder.
struct Job {
  const Communicator& ranks;
  const input::Plan& plan;
  const Survey& survey;
  const std::filesystem::path& folder;
  const RunOptions& options;
  const StopRule& stop_rule;
  Console& console;

  Assignment assign(std::int64_t index, const Communicator& group) const;
  /// The status of run `index`, if it has ended and its files are there. Does not communicate.
  std::optional<store::RunStatus> ended_status(std::int64_t index) const;
};

/// Collective.
Outcome run_sweep(const Job& job);

}  // namespace alternans
