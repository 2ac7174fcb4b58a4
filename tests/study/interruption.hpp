#pragma once

#include <fmt/format.h>

#include <optional>

#include "alternans/model/study.hpp"

namespace alternans {

/// Runs a study in jobs, each of which is stopped at its `polls`-th poll after it has made
/// progress. Returns the table, and counts the jobs.
inline std::vector<Row> run_in_jobs(const StudyDescription& study, const ModelDescription& model,
                                    const ModelSettings& settings, const Options& options,
                                    int polls, int& jobs) {
  struct Stopped {};
  std::optional<State> saved;
  for (jobs = 1;; ++jobs) {
    const auto journal = std::make_shared<Journal>([&](const Domain&) { return saved; });
    const std::int64_t first = saved ? saved->counter("journal_beats") : 0;
    int left = polls;
    const auto poll = [&] {
      if (journal->beats() == first || --left > 0) return;
      saved = journal->save();
      throw Stopped{};
    };
    try {
      return study.run({Communicator::self(), model, settings, options, poll, journal});
    } catch (const Stopped&) {
      continue;
    }
  }
}

/// The table as text with all its digits, so that NaN equals NaN.
inline std::string text_of(const std::vector<Row>& table) {
  std::string text;
  for (const Row& row : table) {
    for (const auto& [name, value] : row) {
      text +=
          name + "=" + std::visit([](const auto& each) { return fmt::format("{} ", each); }, value);
    }
  }
  return text;
}

}  // namespace alternans
